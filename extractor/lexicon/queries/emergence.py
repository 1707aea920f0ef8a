"""Which words have just come into use, by their curves, their sources and the background.

It needs no server: `discover` ranks its words in the same way.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from extractor.background.lookup import UNUSED, Background, Uses
from extractor.lexicon.entry import StoredEntry, documents_factor
from extractor.lexicon.queries.timeline import WINDOW_DAYS, Curve, Timeline
from extractor.lexicon.rows import EmergingEntry, Entry

_MIN_DOCUMENTS = 3
# Since it emerged, a word has this many times its earlier documents, and its earlier share of them.
MIN_RISE = 4
# And this many times its share of the background, whose text may be of another kind.
_MIN_RISE_OVER_BACKGROUND = 10
_KNOWN_WORD_WEIGHT = 0.3
# A word may take so long to spread from one outlet to another.
_RECENT_DAYS = 365
# In a window of nine weeks: the longest silence, and the time in which a use loses half its weight.
_MAX_SILENT_DAYS = _HALF_LIFE_DAYS = 30
# Yesterday's story has yet to last, so it is weighed as if it had taken a week.
_MIN_SPAN_DAYS = 7
# Once the stream has a past, a word needs this much evidence, and a week without it.
_MIN_EVIDENCE = 3.0
# So many days from an anniversary are the same season, since lunar feasts move. One use alone
# must be closer.
_SEASON_DAYS, _SEASON_DAYS_OF_ONE_USE = 30, 7
_YEAR_DAYS = 365.25


class Emergence(NamedTuple):
    trend: float
    day: date
    documents_before: int
    documents_since: int
    in_use_by: date | None = None
    new_source: bool = False


def rank(
    curves: Mapping[str, Curve], timeline: Timeline, background: Background
) -> dict[str, Emergence]:
    """Those of the folded words that have emerged, the most striking first."""
    rises = {word: rise for word, curve in curves.items() if (rise := emergence(curve, timeline))}
    known, found = background.uses(rises), {}
    for word, rise in rises.items():
        uses = known.get(word, UNUSED).older_than(rise.day)
        if _is_seasonal(curves[word], uses, rise, timeline):
            continue
        trend = rise.trend * _freshness(curves[word], rise, timeline)
        if not uses.documents:
            found[word] = rise._replace(trend=trend)
        elif _is_recent(uses, rise, timeline) or _outgrows(uses, background, rise, timeline):
            found[word] = rise._replace(trend=trend * _KNOWN_WORD_WEIGHT, in_use_by=uses.in_use_by)
    return _in_order(found)


def _in_order(rises: Mapping[str, Emergence]) -> dict[str, Emergence]:
    return dict(sorted(rises.items(), key=lambda i: (i[1].new_source, -i[1].trend, i[0])))


def emergence(curve: Curve, timeline: Timeline) -> Emergence | None:
    """The day on which a rise explains the curve best, if there is one within the window."""
    recent = sorted((d for d in curve if 0 <= timeline.age(d) < timeline.window_days), reverse=True)
    if not recent or not timeline.window or _age(recent[0], timeline) >= _MAX_SILENT_DAYS:
        return None
    before = sum(documents for day, documents in curve.items() if day <= timeline.last)
    since, rises = 0, []
    for day in recent:
        before, since = before - curve[day], since + curve[day]
        if since < max(_MIN_DOCUMENTS, MIN_RISE * before):
            continue
        among = _documents_since(day, timeline)
        among_before = max(timeline.established_documents - among, before)
        if since * among_before < MIN_RISE * before * among:
            continue
        evidence = _log_likelihood_ratio(before, among_before, since, among)
        if not timeline.has_past:
            # With next to no past, frequency must do.
            rises.append(Emergence(evidence + math.log(since), day, before, since))
        elif evidence >= _MIN_EVIDENCE and timeline.days_before(day) >= _MIN_SPAN_DAYS:
            rises.append(Emergence(evidence, day, before, since))
    return max(rises, default=None)


def among_sources(
    rises: Mapping[str, Emergence],
    curves: Mapping[str, Curve],
    entries: Iterable[tuple[str, StoredEntry]],
    timeline: Timeline,
) -> dict[str, Emergence]:
    """The rises as counted in the sources that had a past. Those that need the others come last."""
    return _in_order({w: _without_newcomers(rises[w], curves[w], e, timeline) for w, e in entries})


def _without_newcomers(
    rise: Emergence, curve: Curve, entry: StoredEntry, timeline: Timeline
) -> Emergence:
    sources = entry.sources
    newcomers = {
        name: began
        for name in sources
        if (began := timeline.newcomers.get(name))
        and not timeline.had_past(began, timeline.age(rise.day))
    }
    if not newcomers:
        return rise
    # Sources are not kept by day, and a term's first documents are in none of them. So the
    # newcomers' documents are estimated from their share of those that are known.
    known = entry.documents if timeline.has_unnamed_source else sum(sources.values())
    known -= sum(sources[name] for name in sources.keys() & timeline.later_sources)
    share = sum(sources[name] for name in newcomers) / max(known, 1)
    joined = min(newcomers.values())
    at_most = sum(documents for day, documents in curve.items() if joined <= day <= timeline.last)
    theirs = min(share * (rise.documents_before + rise.documents_since), at_most)
    left = round(rise.documents_since - theirs)
    if left < max(_MIN_DOCUMENTS, MIN_RISE * rise.documents_before):
        return rise._replace(new_source=True)
    return rise._replace(trend=rise.trend * left / rise.documents_since)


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
        in_use_by=rise.in_use_by,
        new_source=rise.new_source,
    )


def with_status_on(day: date, entry: EmergingEntry) -> EmergingEntry:
    if entry.accepted_at and entry.accepted_at.date() > day:
        return replace(entry, status="candidate", accepted_at=None, reviewed=False)
    return entry


def _log_likelihood_ratio(before: int, among_before: float, since: int, among: float) -> float:
    """Of "its share of the documents changed then" against "it never did", for Poisson counts."""

    def fit(documents: int, total: float) -> float:
        return documents * math.log(documents / total) if documents else 0.0

    return fit(before, among_before) + fit(since, among) - fit(before + since, among_before + among)


def _age(day: date, timeline: Timeline) -> float:
    """In days, as if the window were of nine weeks."""
    return timeline.age(day) * WINDOW_DAYS / timeline.window_days


def _documents_since(day: date, timeline: Timeline) -> float:
    return max(timeline.established_within(max(timeline.age(day), _MIN_SPAN_DAYS - 1)), 1)


def _freshness(curve: Curve, rise: Emergence, timeline: Timeline) -> float:
    """Up to 1. A word in daily use outweighs one day's story, and one that is over."""
    weights = (
        math.sqrt(documents) * 0.5 ** (_age(day, timeline) / _HALF_LIFE_DAYS)
        for day, documents in curve.items()
        if rise.day <= day <= timeline.last
    )
    return math.fsum(weights) / rise.documents_since


def _is_recent(uses: Uses, rise: Emergence, timeline: Timeline) -> bool:
    """Whether it is under a year old both in the background and in a stream that could tell."""
    is_mature = timeline.days_before(rise.day) >= _RECENT_DAYS
    return is_mature and not uses.older_than(rise.day, _RECENT_DAYS).documents


def _outgrows(uses: Uses, background: Background, rise: Emergence, timeline: Timeline) -> bool:
    """Whether its uses in the background are only a few early ones."""
    among = background.documents_before(rise.day)
    share = rise.documents_since / _documents_since(rise.day, timeline)
    return (
        rise.documents_since >= MIN_RISE * (rise.documents_before + uses.documents)
        and share * among >= _MIN_RISE_OVER_BACKGROUND * uses.documents
    )


def _is_seasonal(curve: Curve, uses: Uses, rise: Emergence, timeline: Timeline) -> bool:
    """Whether most of its earlier uses were at this time of an earlier year."""
    earlier = [(day, documents) for day, documents in curve.items() if day < rise.day]
    earlier += [(month_end - timedelta(15), documents) for month_end, documents in uses.steps]
    if not (total := sum(documents for _, documents in earlier)):
        return False
    _, peak = max((n, day) for day, n in curve.items() if rise.day <= day <= timeline.last)
    leeway, in_season = _SEASON_DAYS if total > 1 else _SEASON_DAYS_OF_ONE_USE, 0
    for day, documents in earlier:
        years = round((days := (peak - day).days) / _YEAR_DAYS)
        in_season += documents * (years > 0 and abs(days - years * _YEAR_DAYS) <= leeway)
    return 2 * in_season > total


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
