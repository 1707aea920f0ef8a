"""The sorted sets `vetted` and `disputed`."""

from itertools import islice

from extractor.lexicon.queries.listing import Filter, read_entries
from extractor.lexicon.rows import Entry
from extractor.lexicon.storage.store import Store

_STEP = 1000
# So many of the most disputed words are searched for those that pass a filter.
_MOST_SEARCHED = 2000


def disputed_entries(store: Store, wanted: Filter, limit: int) -> list[Entry]:
    """Undecided words on which the opinion and the evidence disagree, the weightiest first."""
    words = store.ask("ZREVRANGE", store.keys("disputed"), 0, _MOST_SEARCHED - 1)
    entries = (entry for _, entry in read_entries(store, words, step=100))
    return list(islice(filter(wanted.admits, entries), limit))


def scan_scores(store: Store, *key: str) -> dict[str, float]:
    """A whole sorted set, read in steps. It misses no member that is there throughout."""
    scores, cursor = dict[str, float](), None
    while cursor != 0:
        cursor, pairs = store.ask("ZSCAN", store.keys(*key), cursor or 0, "COUNT", _STEP)
        scores.update((word.decode(), float(score)) for word, score in pairs)
    return scores
