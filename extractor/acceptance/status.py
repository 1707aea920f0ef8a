"""The one place where a word's status is decided. All else only keeps or shows it."""

from typing import Literal, NamedTuple

Status = Literal["candidate", "accepted", "rejected"]
Ruling = Literal["accepted", "rejected"]
"""A person's decision."""
Finding = Literal["passes", "falls short", "weak", "refuted", "too thin"]
"""What the evidence says of a string, whatever its status.

It `falls short` if it misses a check by a little, or one whose failure shows only a lack of
evidence. It is `weak` if it fails clearly in its strength, and `refuted` if in anything else.
"""


def status_of(ruling: Ruling | None, is_earned: bool) -> Status:
    """A person outranks the evidence."""
    return ruling or ("accepted" if is_earned else "candidate")


class Standing(NamedTuple):
    """All that a word's status rests on."""

    is_earned: bool = False
    """The evidence accepts it."""
    ruling: Ruling | None = None
    is_inherited: bool = False
    """An earlier release accepted it, by other means than today's trees."""

    @property
    def status(self) -> Status:
        return status_of(self.ruling, self.is_earned)

    def after(self, finding: Finding) -> "Standing | None":
        """None if the finding is to be passed over, with its strength and its kind."""
        if not self.is_earned:
            return Standing(True, self.ruling) if finding == "passes" else self
        if finding == "too thin" or (finding == "weak" and self.is_inherited):
            return None
        return Standing(False, self.ruling) if finding in ("weak", "refuted") else self


UNJUDGED = Standing()
