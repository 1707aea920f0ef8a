"""A string among its neighbours, as the encoder reads it."""

from collections.abc import Iterable
from typing import NamedTuple, Self

from extractor.folding import fold, visible

# Characters on either side.
REACH = 5
CONTEXTS_A_STRING = 3
# The encoder's vocabulary lacks these quotation marks, and has the others.
_KNOWN_MARKS = str.maketrans("“”‘’", "「」『』")


class Context(NamedTuple):
    before: str
    word: str
    after: str

    @classmethod
    def of(cls, text: str, start: int, end: int) -> Self:
        """Of `text[start:end]`, within its line."""
        before = text[max(start - REACH, 0) : start].rpartition("\n")[2]
        after = text[end : end + REACH].partition("\n")[0]
        parts = before, text[start:end], after
        return cls(*(fold(visible(part)).translate(_KNOWN_MARKS) for part in parts))


def varied(contexts: Iterable[Context]) -> list[Context]:
    """As many as are read: first those whose next neighbours differ, and none twice."""
    distinct = list(dict.fromkeys(contexts))
    by_neighbours: dict[tuple[str, str], Context] = {}
    for context in distinct:
        by_neighbours.setdefault((context.before[-1:], context.after[:1]), context)
    return list(dict.fromkeys([*by_neighbours.values(), *distinct]))[:CONTEXTS_A_STRING]
