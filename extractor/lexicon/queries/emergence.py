"""Which words have just come into use, from their documents by day and the stream's.

It needs no server: `discover` ranks its words in the same way.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, time
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from extractor.lexicon.entry import documents_factor
from extractor.lexicon.queries.trends import latest_day
from extractor.lexicon.rows import EmergingEntry, Entry, History
from extractor.resources import SHIPPED_MODEL

Curve = Mapping[date, int]
"""Documents by day."""

WINDOW_DAYS = 63
# With less history than this, old words pass for new.
_SHORT_HISTORY_DAYS = 180

_MIN_DOCUMENTS = 3
# Since it emerged, a word has this many times its earlier documents, and its earlier share of them.
MIN_RISE = 4
_MAX_SILENT_DAYS = 30
# Yesterday's story has yet to last, so it is weighed as if it had taken a week.
_MIN_SPAN_DAYS = 7
# After the stream's first weeks, a word needs this much evidence, and a week without it.
_FIRST_WEEKS_DAYS, _MIN_EVIDENCE = 28, 3.0
# The weight of a modern word grows from the first to 1, over this many days of history.
_MODERN_WEIGHT, _MODERN_DAYS = 0.1, 365
_STRAY_SHARE, _STRAY_GAP_DAYS = 0.02, 7


class Timeline:
    """The stream up to the day from which a list looks back. It holds no later count."""

    def __init__(self, totals: Curve, as_of: date | None) -> None:
        totals = {day: documents for day, documents in totals.items() if documents}
        self.last = as_of or (latest_day(totals) if totals else date.min)
        self._totals = {day: totals[day] for day in sorted(totals) if day <= self.last}
        self.documents = sum(self._totals.values())
        self.window = [day for day in self._totals if self.age(day) < WINDOW_DAYS]
        self.earlier = [day for day in self._totals if self.age(day) >= WINDOW_DAYS]
        # No curve has more days than this after the earlier ones.
        self.most_days_left = WINDOW_DAYS + max(-self.age(max(totals, default=self.last)), 0)
        by_age = [0] * WINDOW_DAYS
        for day in self.window:
            by_age[self.age(day)] = self._totals[day]
        self._documents_within = list(accumulate(by_age))
        self.first = self._first_day()

    @property
    def days(self) -> int:
        return self.age(self.first) + 1 if self.documents else 0

    @property
    def history(self) -> History:
        return History(self.last, self.days, self.documents, self.days < _SHORT_HISTORY_DAYS)

    def days_before(self, day: date) -> int:
        return max((day - self.first).days, 0)

    def age(self, day: date) -> int:
        return (self.last - day).days

    def documents_within(self, age: int) -> int:
        """Those of this age in days, or younger."""
        return self._documents_within[age]

    def _first_day(self) -> date:
        """A few stray dates before the stream began are no history."""
        first, passed = next(iter(self._totals), self.last), 0
        for day, following in pairwise(self._totals):
            passed += self._totals[day]
            if passed > self.documents * _STRAY_SHARE:
                break
            if (following - day).days > _STRAY_GAP_DAYS:
                first = following
        return first


class Emergence(NamedTuple):
    trend: float
    day: date
    documents_before: int
    documents_since: int


def rank(curves: Mapping[str, Curve], timeline: Timeline) -> dict[str, Emergence]:
    """Those of the folded words that have emerged, the most striking first."""
    found = {}
    for word, curve in curves.items():
        if rise := emergence(curve, timeline):
            found[word] = rise._replace(trend=rise.trend * _weight(word, rise.day, timeline))
    return dict(sorted(found.items(), key=lambda item: (-item[1].trend, item[0])))


def emergence(curve: Curve, timeline: Timeline) -> Emergence | None:
    """The day on which a rise explains the curve best, if there is one within the window."""
    recent = sorted((day for day in curve if 0 <= timeline.age(day) < WINDOW_DAYS), reverse=True)
    if not recent or timeline.age(recent[0]) >= _MAX_SILENT_DAYS or not timeline.window:
        return None
    before = sum(documents for day, documents in curve.items() if day <= timeline.last)
    since, rises = 0, []
    for day in recent:
        before, since = before - curve[day], since + curve[day]
        if since < max(_MIN_DOCUMENTS, MIN_RISE * before):
            continue
        among = max(timeline.documents_within(max(timeline.age(day), _MIN_SPAN_DAYS - 1)), 1)
        among_before = timeline.documents - among
        if since * among_before < MIN_RISE * before * among:
            continue
        evidence = _log_likelihood_ratio(before, among_before, since, among)
        if timeline.days <= _FIRST_WEEKS_DAYS:
            # With next to no past, frequency must do.
            rises.append(Emergence(evidence + math.log(since), day, before, since))
        elif evidence >= _MIN_EVIDENCE and timeline.days_before(day) >= _MIN_SPAN_DAYS:
            rises.append(Emergence(evidence, day, before, since))
    return max(rises, default=None)


def as_emerging(entry: Entry, curve: Curve, rise: Emergence, timeline: Timeline) -> EmergingEntry:
    if max(curve) > timeline.last:
        entry = _without_later_counts(entry, curve, timeline.last)
    return EmergingEntry(
        **vars(replace(entry, trend=round(rise.trend, 2))),
        emerged=rise.day,
        documents_before=rise.documents_before,
        days_before=timeline.days_before(rise.day),
        documents_since=rise.documents_since,
        days_since=timeline.age(rise.day) + 1,
    )


def with_status_on(day: date, entry: EmergingEntry) -> EmergingEntry:
    if entry.accepted_at and entry.accepted_at.date() > day:
        return replace(entry, status="candidate", accepted_at=None, reviewed=False)
    return entry


def _log_likelihood_ratio(before: int, among_before: int, since: int, among: int) -> float:
    """Of "its share of the documents changed then" against "it never did", for Poisson counts."""

    def fit(documents: int, total: int) -> float:
        return documents * math.log(documents / total) if documents else 0.0

    return fit(before, among_before) + fit(since, among) - fit(before + since, among_before + among)


def _weight(word: str, emerged: date, timeline: Timeline) -> float:
    """A young stream has yet to meet many words that other texts have long had."""
    maturity = timeline.days_before(emerged) / _MODERN_DAYS
    if maturity >= 1 or word not in modern_words():
        return 1.0
    return _MODERN_WEIGHT + (1 - _MODERN_WEIGHT) * maturity


@cache
def modern_words() -> frozenset[str]:
    """Those that the shipped model learned from recent text. Loading it whole would need numba."""
    import numpy as np

    with np.load(SHIPPED_MODEL / "arrays.npz") as arrays:
        words = arrays["vocabulary.spellings"].tobytes().split(b"\n")
        return frozenset(words[n].decode() for n in np.flatnonzero(arrays["vocabulary.modern"]))


def _without_later_counts(entry: Entry, curve: Curve, last: date) -> Entry:
    """Only documents are kept by day, so each stands for one occurrence."""
    assert entry.first_seen
    then = {day: documents for day, documents in curve.items() if day <= last}
    documents, score = sum(then.values()), entry.score
    if entry.status == "accepted" and not entry.reviewed:
        score *= documents_factor(documents) / documents_factor(entry.documents)
    return replace(
        entry,
        score=round(score, 4),
        documents=documents,
        occurrences=documents,
        last_seen=max(
            entry.first_seen, datetime.combine(max(then), time(), entry.first_seen.tzinfo)
        ),
    )
