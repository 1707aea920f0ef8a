"""A place in a source that can be read again, such as a partition of a topic, and a step there."""

from typing import NamedTuple, Self

UNKNOWN = -1


class Position(NamedTuple):
    offset: int
    """The first that is still to be read."""
    latest: int = UNKNOWN
    """The highest timestamp of the messages read, or 0 before the first."""
    # The message that was read last. If the log has another in its place, it was cut.
    last_offset: int = UNKNOWN
    last_epoch: int = UNKNOWN
    last_timestamp: int = UNKNOWN

    @classmethod
    def from_text(cls, text: str) -> Self:
        return cls(*map(int, text.split()))

    def __str__(self) -> str:
        """Earlier formats stored the offset alone."""
        return str(self.offset) if self == Position(self.offset) else " ".join(map(str, self))


class Move(NamedTuple):
    """It is taken only if the lexicon stands at `start`, so no message is counted twice."""

    channel: str
    start: Position | None
    """None if the lexicon knows nothing of the channel."""
    end: Position

    def as_text(self) -> tuple[str, str, str]:
        return self.channel, "" if self.start is None else str(self.start), str(self.end)
