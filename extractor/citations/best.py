"""Puts the uses that make good citations first."""

import heapq
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from extractor.citations.quoting import SENTENCE_END
from extractor.citations.rows import Use
from extractor.folding import HAN, fold
from extractor.lexicon.explanations import is_explained

# Of a word with more uses, only so many of the best are weighed against each other.
MOST_WEIGHED = 10_000

_SHORTEST, _LONGEST = 15, 60
_SAME_DAY, _SAME_SOURCE = 3.0, 1.0
# A near copy has this share of its runs of characters from one better citation.
_RUN, _SHARE_COPIED = 3, 0.6

_WHOLE_SENTENCE = re.compile(f"{SENTENCE_END}$")
_NOT_PROSE = re.compile(f"[^{HAN}，。、！？：；“”「」]")
_QUOTED = re.compile('[“"‘「『][”"’」』]')
_LEANS_ON_CONTEXT = re.compile("[这那其该此他她它但而]|因此|所以|同时|另外|对此|不过|然而")


def best_first(uses: Iterable[Use]) -> Iterator[Use]:
    """Without near copies. A day or source that was cited already counts against a use."""
    ranked = heapq.nsmallest(MOST_WEIGHED, ((-merit(use), at, use) for at, use in enumerate(uses)))
    waiting = [(cost, at, cost, use) for cost, at, use in ranked]
    days, sources, cited_runs = set[object](), set[object](), dict[str, int]()
    while waiting:
        listed_cost, at, own_cost, use = heapq.heappop(waiting)
        day = use.published.date() if use.published else None
        cost = own_cost + _SAME_DAY * (day in days) + _SAME_SOURCE * (use.source in sources)
        if cost > listed_cost:
            heapq.heappush(waiting, (cost, at, own_cost, use))
            continue
        runs = _runs(use)
        shared = Counter(cited_runs[run] for run in runs if run in cited_runs)
        if max(shared.values(), default=0) < _SHARE_COPIED * len(runs):
            cited_runs.update(dict.fromkeys(runs, at))
            days.add(day)
            sources.add(use.source)
            yield use


def merit(use: Use) -> float:
    """High for a whole sentence of plain prose, easy to take in, that says what the word means."""
    text, context = fold(use.text), use.text[: use.start] + use.text[use.end :]
    before, after = text[: use.start], text[use.end :]
    return (
        3 * bool(_WHOLE_SENTENCE.search(text))
        + 3 * is_explained(use.text, use.start, use.end)
        + bool(_QUOTED.match(before[-1:] + after[:1]))
        - bool(_LEANS_ON_CONTEXT.match(before))
        - (text.count("“") != text.count("”"))
        - 4 * max(1 - len(context) / _SHORTEST, 0)
        - 2 * max(len(context) / _LONGEST - 1, 0)
        - 4 * len(_NOT_PROSE.findall(context)) / len(text)
    )


def _runs(use: Use) -> set[str]:
    """The word stands as one character, since all the uses share it."""
    around = use.text[: use.start], use.text[use.end :]
    letters = "_".join("".join(filter(str.isalnum, fold(part))) for part in around)
    return {letters[at : at + _RUN] for at in range(max(len(letters) - _RUN + 1, 1))}
