"""The geometry of the charts. Places are percentages, so that a chart fits any width."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import accumulate, groupby
from typing import Literal, NamedTuple

from extractor.lexicon.queries.trends import PERIOD_STARTS
from extractor.lexicon.rows import DayCount, Period

By = Literal["day", "week", "month"]

_MOST_PERIODS = {"day": 92, "week": 106, "month": 120}
_FEWEST_PERIODS = 7
_LABELS = 4
_STRAY_SHARE = 0.02


class Column(NamedTuple):
    left: float
    width: float
    height: float

    @property
    def middle(self) -> float:
        return round(self.left + self.width / 2, 3)


class Plot(NamedTuple):
    top: int
    """The value at the upper edge: round, and even, so that the middle line is round too."""
    columns: list[Column]

    @property
    def points(self) -> str:
        """A line through the columns' tops, from edge to edge, in a box of 100 by 100."""
        tops = [(column.middle, round(100 - column.height, 2)) for column in self.columns]
        return " ".join(f"{x},{y}" for x, y in [(0, tops[0][1]), *tops, (100, tops[-1][1])])

    @property
    def labelled(self) -> range:
        """The columns that get a date under them."""
        step = math.ceil(len(self.columns) / _LABELS)
        return range((len(self.columns) - 1) % step // 2, len(self.columns), step)


def plot(values: Sequence[int]) -> Plot:
    half = max(*values, 2) / 2
    unit = 10 ** math.floor(math.log10(half))
    steps = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
    top = 2 * next(int(unit * step) for step in steps if int(unit * step) >= half)
    width = 100 / len(values)
    return Plot(
        top,
        [
            Column(round(n * width, 3), round(width, 3), round(100 * value / top, 2))
            for n, value in enumerate(values)
        ],
    )


def fitting_period(counts: Sequence[DayCount | Period], last: date) -> By:
    """The shortest period with which a chart shows the documents, a few stray ones aside."""
    totals = list(accumulate(count.documents for count in counts))
    first = counts[bisect_left(totals, totals[-1] * _STRAY_SHARE)]
    days = (last - (first.day if isinstance(first, DayCount) else first.period)).days
    return "day" if days < 92 else "week" if days < 7 * 105 else "month"


def summed(days: Iterable[Period], by: By) -> list[Period]:
    """The periods that these days make up."""
    periods = []
    for start, grouped in groupby(days, lambda day: PERIOD_STARTS[by](day.period)):
        within = list(grouped)
        names = ("documents", "candidates", "accepted")
        sums = {name: sum(getattr(day, name) for day in within) for name in names}
        periods.append(replace(within[-1], period=start, **sums))
    return periods


def growth_periods(periods: Sequence[Period], by: By) -> list[Period]:
    """The latest periods up to the last with documents, the empty ones between them included."""
    known = {period.period: period for period in periods}
    last = max((p.period for p in periods if p.documents), default=max(known))
    starts = _starts(known, last, by)
    earlier = [period for period in periods if period.period < starts[0]]
    latest = earlier[-1] if earlier else Period(starts[0], 0, 0, 0, 0, 0)
    filled = []
    for start in starts:
        empty = replace(latest, period=start, documents=0, candidates=0, accepted=0)
        filled.append(latest := known.get(start, empty))
    return filled


def curve(history: Iterable[DayCount], last: date, by: By) -> dict[date, int]:
    """A word's documents in each period from its first sighting to `last`.

    If the chart could not reach back from there to any of them, it ends with the last sighting.
    """
    counts: Counter[date] = Counter()
    for count in history:
        counts[PERIOD_STARTS[by](count.day)] += count.documents
    starts = _starts(counts, PERIOD_STARTS[by](last), by)
    if counts and max(counts) < starts[0]:
        starts = _starts(counts, max(counts), by)
    return {start: counts[start] for start in starts}


def recent_weeks(history: Iterable[DayCount], last: date, weeks: int = 12) -> list[int]:
    """A word's documents in each run of seven days up to `last`."""
    counts: Counter[int] = Counter()
    for count in history:
        counts[(last - count.day).days // 7] += count.documents
    return [counts[ago] for ago in reversed(range(weeks))]


def _starts(filled: Iterable[date], last: date, by: By) -> list[date]:
    """The periods up to `last`, less the empty ones at the start."""
    starts = [last]
    while len(starts) < _MOST_PERIODS[by]:
        starts.append(PERIOD_STARTS[by](starts[-1] - timedelta(1)))
    first = min((day for day in filled if starts[-1] <= day <= last), default=last)
    return starts[: max(starts.index(first) + 1, _FEWEST_PERIODS)][::-1]
