"""Growth over time, and the words that are rising against their own past."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from datetime import date, timedelta

from extractor.lexicon.queries.timeline import latest_day
from extractor.lexicon.rows import Period
from extractor.lexicon.settings import LexiconSettings
from extractor.lexicon.storage.store import Store, fields

PERIOD_STARTS: dict[str, Callable[[date], date]] = {
    "day": lambda day: day,
    "week": lambda day: day - timedelta(day.weekday()),
    "month": lambda day: day.replace(day=1),
}

# One document makes no trend.
_MIN_RECENT = 2


def growth(store: Store, by: str) -> list[Period]:
    curves = [("HGETALL", store.keys("growth", c)) for c in ("documents", "candidates", "accepted")]
    documents, candidates, accepted = (
        _by_period(fields(reply), by) for reply in store.ask_all(curves, atomic=True)
    )
    periods = []
    total_documents = total_accepted = 0
    for start in sorted({*documents, *candidates, *accepted}):
        total_documents += documents[start]
        total_accepted += accepted[start]
        counts = documents[start], candidates[start], accepted[start]
        periods.append(Period(start, *counts, total_documents, total_accepted))
    return periods


def rising(
    documents: Mapping[date, int],
    word_counts: Callable[[list[date]], Counter[str]],
    as_of: date | None,
    settings: LexiconSettings,
) -> dict[str, float]:
    """Words by how far their recent documents exceed what their past predicts, highest first."""
    window, past_window = settings.trend_days, settings.trend_past_days
    if not documents:
        return {}
    last = as_of or latest_day(documents)
    recent_days = [day for day in documents if 0 <= (last - day).days < window]
    past_days = [day for day in documents if 0 <= (last - day).days - window < past_window]
    recent, past = word_counts(recent_days), word_counts(past_days)
    past_documents = sum(documents[day] for day in past_days)
    scale = sum(documents[day] for day in recent_days) / max(past_documents, 1)
    trends = {}
    for word, count in recent.items():
        expected = past[word] * scale
        if count >= _MIN_RECENT and count > expected:
            # Standard deviations of a Poisson count; the 1 keeps a word without a past finite.
            trends[word] = (count - expected) / math.sqrt(expected + 1)
    return dict(sorted(trends.items(), key=lambda item: (-item[1], item[0])))


def as_curve(days: Mapping[str, int] | Mapping[str, str]) -> dict[date, int]:
    return {date.fromisoformat(day): int(documents) for day, documents in days.items()}


def _by_period(days: dict[str, str], by: str) -> Counter[date]:
    counts: Counter[date] = Counter()
    for day, count in days.items():
        counts[PERIOD_STARTS[by](date.fromisoformat(day))] += int(count)
    return counts
