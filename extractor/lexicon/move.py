"""A step forward in a source that can be read again, such as a partition of a topic."""

from typing import NamedTuple


class Move(NamedTuple):
    """It is taken only if the lexicon stands at `start`, so no message is counted twice."""

    channel: str
    start: int | None
    """None if the lexicon knows nothing of the channel."""
    end: int
    """The first offset that is then still to be read."""

    def as_text(self) -> tuple[str, str, str]:
        """For the scripts, whose numbers are floats."""
        return self.channel, "" if self.start is None else str(self.start), str(self.end)
