"""The rule that makes a word's status."""

from enum import IntEnum
from typing import Literal, NamedTuple

Status = Literal["candidate", "accepted", "rejected"]
Ruling = Literal["accepted", "rejected"]
"""A person's decision."""


class Finding(IntEnum):
    """What the evidence says of a string, whatever its status."""

    PASSES = 0
    TOO_THIN = 1  # It has too few documents to tell.
    REFUTED = 2  # It clearly fails a check that speaks against a word.
    WEAK = 3  # Its strength is clearly too low.
    FALLS_SHORT = 4  # It misses a check by a little, or one that shows only a lack of evidence.


class Standing(NamedTuple):
    """All that a word's status rests on."""

    is_earned: bool = False
    """The evidence accepts it."""
    ruling: Ruling | None = None
    is_inherited: bool = False
    """Other trees than today's accepted it, so today's strength does not count against it."""
    is_upheld: bool | None = None
    """The evidence and an opinion together accept it. None without an opinion."""

    @property
    def status(self) -> Status:
        is_accepted = self.is_earned if self.is_upheld is None else self.is_upheld
        return self.ruling or ("accepted" if is_accepted else "candidate")

    def after(self, finding: Finding) -> "Standing | None":
        """None if the finding is to be ignored, together with its strength and its kind."""
        if finding == Finding.TOO_THIN and (self.is_earned or self.is_upheld):
            return None
        if not self.is_earned:
            return self._replace(is_earned=finding == Finding.PASSES, is_inherited=False)
        if finding == Finding.WEAK and self.is_inherited:
            return None
        if finding in (Finding.WEAK, Finding.REFUTED):
            return self._replace(is_earned=False, is_inherited=False)
        return self
