"""The stream's documents by day, as seen from the day from which a list looks back."""

import statistics
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import accumulate, pairwise

from extractor.lexicon.rows import History, Source

Curve = Mapping[date, int]
"""Documents by day."""

WINDOW_DAYS = 63
# A slow feed's window is stretched to hold so many documents, but to half the stream at most.
_WINDOW_DOCUMENTS = 60
# With less history than this, old words pass for new.
_SHORT_HISTORY_DAYS = 180
# Up to so many days or documents, a stream has next to no past.
_FIRST_DAYS, _FIRST_DOCUMENTS = 28, 60
# Stray dates lie beyond a gap of over so many days, and are at most this share of the stream.
_STRAY_GAP_DAYS, _STRAY_SHARE = 7, 0.02
_FEW_DOCUMENTS, _MOST_STRAYS = 3, 9
# The stream's pace is taken from so many of its last days with documents.
_PACE_DAYS = 60
# A smaller source, such as one author, brings no vocabulary of its own.
_MIN_SOURCE_SHARE = 0.01


class Timeline:
    """It holds no count that is later than its last day."""

    def __init__(self, totals: Curve, as_of: date | None, sources: Sequence[Source] = ()) -> None:
        totals = {day: documents for day, documents in sorted(totals.items()) if documents}
        self.last = as_of or (latest_day(totals) if totals else date.min)
        self._totals = {day: n for day, n in totals.items() if day <= self.last}
        self.documents = sum(self._totals.values())
        self.first = self._first_day()
        self.window_days = self._window_days()
        self.window = [day for day in self._totals if self.age(day) < self.window_days]
        self.earlier = [day for day in self._totals if self.age(day) >= self.window_days]
        # No curve has more days than this after the earlier ones.
        self.most_days_left = len(totals) - len(self.earlier)
        self.has_past = self.days > _FIRST_DAYS and self.documents > _FIRST_DOCUMENTS

        began = min((each.first_day for each in sources), default=self.last)
        # Documents that name no source are one of their own, if they go on beside the others.
        # If they do not, the named sources are taken for the same stream, as after an upgrade.
        since = sum(documents for day, documents in totals.items() if day > began)
        unnamed = since - sum(each.documents for each in sources)
        self.has_unnamed_source = unnamed >= max(since * _MIN_SOURCE_SHARE, _FEW_DOCUMENTS)
        self._sources_began = min(self.first, began) if self.has_unnamed_source else began
        self.later_sources = {each.name for each in sources if each.first_day > self.last}
        shares = self._newcomers_shares(sources, totals)
        self.newcomers = {source.name: source.first_day for source in shares}
        counted = {
            day: n * max(1 - sum(part for s, part in shares.items() if s.first_day <= day), 0)
            for day, n in self._totals.items()
        }
        self.established_documents = sum(counted.values())
        by_age = [0.0] * self.window_days
        for day in self.window:
            by_age[self.age(day)] = counted[day]
        self._established_within = list(accumulate(by_age))

    @property
    def days(self) -> int:
        return self.age(self.first) + 1 if self.documents else 0

    @property
    def history(self) -> History:
        is_short = self.days < _SHORT_HISTORY_DAYS
        return History(self.last, self.days, self.documents, is_short, self.window_days)

    def days_before(self, day: date) -> int:
        return max((day - self.first).days, 0)

    def age(self, day: date) -> int:
        return (self.last - day).days

    def established_within(self, age: int) -> float:
        """The documents of this age in days or younger, without those of the newcomers."""
        return self._established_within[age]

    def had_past(self, source_began: date, age: int) -> bool:
        """Whether, so many days ago, a source had run for nine weeks or half as long as any."""
        longest = self.age(self._sources_began) - age
        needed = min(WINDOW_DAYS, longest / 2)
        is_original = (source_began - self._sources_began).days <= _STRAY_GAP_DAYS
        return is_original or self.age(source_began) - age >= max(needed, 1)

    def _newcomers_shares(
        self, sources: Sequence[Source], totals: dict[date, int]
    ) -> dict[Source, float]:
        """The sources that had no past as the window began, with their shares of the stream."""
        days = list(totals)
        documents_from = [*accumulate(reversed(totals.values()), initial=0)][::-1]
        shares = {}
        for source in sources:
            if source.first_day <= self.last and not self.had_past(
                source.first_day, self.window_days
            ):
                among = documents_from[bisect_left(days, source.first_day)]
                if source.documents >= max(among * _MIN_SOURCE_SHARE, _FEW_DOCUMENTS):
                    shares[source] = source.documents / max(among, source.documents)
        return shares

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

    def _window_days(self) -> int:
        """It depends on the stream's pace, and not on how long after its end the last day is."""
        documents, days = 0, 0
        latest = max(self._totals, default=self.last)
        for day in reversed(self._totals):
            documents, days = documents + self._totals[day], (latest - day).days + 1
            if documents >= _WINDOW_DOCUMENTS:
                break
        return max(WINDOW_DAYS, min(days, ((latest - self.first).days + 1) // 2))


def latest_day(totals: Curve) -> date:
    """The last day with documents, but for a few that are dated long after the rest."""
    days = sorted(totals)
    recent = days[-_PACE_DAYS:]
    gaps = [(following - day).days for day, following in pairwise(recent)]
    long_gap = max(_STRAY_GAP_DAYS, 4 * statistics.median_low(gaps or [0]))
    daily = statistics.median_high(totals[day] for day in recent)
    # Half a day's documents are few, and so are some days' in a long stream.
    documents = sum(totals.values())
    few = max(daily // 2, min(documents * _STRAY_SHARE, _MOST_STRAYS), _FEW_DOCUMENTS)
    latest, after = days[-1], 0
    for following, day in pairwise(reversed(days)):
        after += totals[following]
        if after > few or 2 * after >= documents:
            break
        if (following - day).days > long_gap:
            latest = day
    return latest
