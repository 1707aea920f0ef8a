"""Cuts a new word into known words, so that no phrase is read across two: 旅行 业者, not 行业."""

from collections.abc import Callable
from functools import cache

from extractor.analysis.vocabulary import WordTable
from extractor.folding import fold
from extractor.models import load_model
from extractor.pinyin.tables import phrases

_LONGEST_PIECE = 16
# A piece costs this, less the logarithm of its frequency: about that of the word list's total.
_COST_OF_A_PIECE = 26.0

Cost = Callable[[str], float | None]


def cut(text: str, cost_of: Cost) -> list[str]:
    """The cheapest pieces. One without a cost is not allowed; a single character needs one."""
    best: list[tuple[float, list[str]]] = [(0, [])]
    for end in range(1, len(text) + 1):
        ways = []
        for start in range(max(0, end - _LONGEST_PIECE), end):
            if (cost := cost_of(text[start:end])) is not None:
                ways.append((best[start][0] + cost, [*best[start][1], text[start:end]]))
        best.append(min(ways, key=lambda way: way[0]))
    return best[-1][1]


def cost_as_word(piece: str) -> float | None:
    """For a character, a phrase or a word of the default dictionary."""
    rank = _ranks().get(fold(piece), 0)
    return _COST_OF_A_PIECE - rank if rank or len(piece) == 1 or piece in phrases() else None


def cost_as_phrase(piece: str) -> float | None:
    """For a character or a phrase."""
    return cost_as_word(piece) if len(piece) == 1 or piece in phrases() else None


@cache
def _ranks() -> dict[str, int]:
    table = load_model().get("vocabulary", WordTable)
    return dict(zip(table.words(), table.listed_ranks.tolist(), strict=True))
