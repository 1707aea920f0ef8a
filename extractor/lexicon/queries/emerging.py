"""The words of a stored lexicon that may have emerged. It is a shortlist, to bound the cost."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from itertools import islice

from extractor.background.lookup import Background
from extractor.lexicon.queries import emergence
from extractor.lexicon.queries.listing import Filter
from extractor.lexicon.queries.timeline import Curve, Timeline
from extractor.lexicon.queries.trends import as_curve
from extractor.lexicon.storage.store import Store, fields

# The shortlist has so many of the days' most frequent words, and of the latest entries.
_MOST_FREQUENT, _MOST_RECENT = 400, 2000
# The days before the window that are sampled: so many just before it, and as many over the rest.
_SAMPLED_DAYS = 12
# Redis finds single days quickly only in a longer curve.
_LONG_CURVE_DAYS = 512
_DAY_SECONDS = 86_400


def read_shortlist(
    store: Store, wanted: Filter, timeline: Timeline, as_of: date | None
) -> dict[str, Curve]:
    lists, background = _DayLists(store, timeline), Background.of(store.all_settings)
    shortlist = [
        *islice(lists.rising(wanted, background), _MOST_FREQUENT),
        *islice(_latest(store, timeline, wanted, as_of), _MOST_RECENT),
    ]
    words = _not_surely_old(store, shortlist, timeline, lists)
    replies = store.ask_all(("HGETALL", store.keys("days", word)) for word in words)
    return {word: as_curve(fields(reply)) for word, reply in zip(words, replies, strict=True)}


class _DayLists:
    """What the lists of each day's most frequent words tell of their curves."""

    def __init__(self, store: Store, timeline: Timeline) -> None:
        self._timeline = timeline
        self._curves: dict[str, dict[date, int]] = defaultdict(dict)
        self._most_unlisted = 0
        days = _telling_days(timeline)
        lists = store.ask_all(("ZRANGE", store.keys("trend", d), 0, -1, "WITHSCORES") for d in days)
        for day, reply in zip(days, lists, strict=True):
            for word, documents in zip(reply[::2], reply[1::2], strict=True):
                self._curves[word.decode()][day] = int(documents)
            if reply and day >= timeline.window[0]:
                # A word that a list lacks has no more documents than the list's rarest.
                self._most_unlisted += int(reply[1])

    def rising(self, wanted: Filter, background: Background) -> Iterable[str]:
        """A first, rough ranking."""
        curves = {word: curve for word, curve in self._curves.items() if wanted.admits_word(word)}
        return emergence.rank(curves, self._timeline, background)

    def most_in_window(self, word: str) -> int:
        """The word cannot have more documents than this."""
        days = self._curves.get(word, {}).items()
        return self._most_unlisted + sum(n for day, n in days if day >= self._timeline.window[0])


def _latest(store: Store, timeline: Timeline, wanted: Filter, as_of: date | None) -> Iterator[str]:
    """The words accepted within the window, and then the others that were first seen in it."""
    midnight = datetime.combine(timeline.last, time(), store.zone).timestamp()
    start = midnight - timeline.window_days * _DAY_SECONDS
    end = f"({midnight + _DAY_SECONDS}" if as_of else "+inf"
    indexes = [(s, "accepted" if s == "accepted" else "newest") for s in wanted.statuses]
    if as_of and "candidate" in wanted.statuses:
        indexes.append(("accepted", "newest"))
    options = end, start, "WITHSCORES", "LIMIT", 0, _MOST_RECENT
    for status, order in sorted(indexes):
        keys = (store.keys("index", status, kind, order) for kind in wanted.kinds)
        dated = [
            (float(moment), word)
            for reply in store.ask_all(("ZREVRANGEBYSCORE", key, *options) for key in keys)
            for word, moment in zip(reply[::2], reply[1::2], strict=True)
            if wanted.admits_word(word.decode())
        ]
        yield from (word.decode() for _, word in sorted(dated, reverse=True))


def _not_surely_old(
    store: Store, shortlist: list[str], timeline: Timeline, lists: _DayLists
) -> list[str]:
    """Long curves are costly to read. Most show their age by their length, or by a sample."""
    shortlist = list(dict.fromkeys(shortlist))
    replies = store.ask_all(("HLEN", store.keys("days", word)) for word in shortlist)
    lengths = {
        word: length
        for word, length in zip(shortlist, replies, strict=True)
        if emergence.MIN_RISE * (length - timeline.most_days_left) <= lists.most_in_window(word)
    }
    long = [word for word, length in lengths.items() if length > _LONG_CURVE_DAYS]
    days = _telling_days(timeline)
    samples = store.ask_all(("HMGET", store.keys("days", word), *map(str, days)) for word in long)
    for word, sample in zip(long, samples, strict=True):
        curve = {day: int(n) for day, n in zip(days, sample, strict=True) if n}
        if not emergence.emergence(curve, timeline):
            del lengths[word]
    return list(lengths)


def _telling_days(timeline: Timeline) -> list[date]:
    """The window, and a sample of the days before it."""
    older, just_before = timeline.earlier[:-_SAMPLED_DAYS], timeline.earlier[-_SAMPLED_DAYS:]
    return older[:: len(older) // _SAMPLED_DAYS + 1] + just_before + timeline.window
