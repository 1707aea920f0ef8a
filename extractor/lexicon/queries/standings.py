"""What acceptance must know of a lexicon: the words that stand accepted, and people's decisions."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from extractor.acceptance.status import Ruling, Standing
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.queries.change_feed import events_after, last_cursor, reviewed_words
from extractor.lexicon.queries.listing import Filter, Listing
from extractor.lexicon.storage.store import Store, fields
from extractor.results import KINDS

_PAGE = 500


def read_standings(store: Store, *, has_inherited: bool) -> dict[str, Standing]:
    """That of each accepted or rejected word. The index tells most, without their entries."""
    accepted = [key.decode() for key in Listing(store, Filter(("accepted",), KINDS)).unordered()]
    special = reviewed_words(store).union(accepted if has_inherited else ())
    return dict.fromkeys(accepted, Standing(is_earned=True)) | dict(_standings_of(store, special))


class RulingReader:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._cursor: bytes | None = None
        self._decided: set[str] = set()

    def changes(self) -> dict[str, Ruling | None]:
        """All decisions at first, and then the new ones. None is one that was undone."""
        rulings: dict[str, Any]
        if events := events_after(self._store, self._cursor):
            cursor: bytes | None = events.cursor
            rulings = {
                word: event["status"] if event["by"] == "person" else None
                for word, event in events.by_word.items()
                if event["by"] == "person" or word in self._decided
            }
        else:
            cursor, rulings = last_cursor(self._store), dict.fromkeys(self._decided)
            standings = _standings_of(self._store, reviewed_words(self._store))
            rulings.update((word, standing.ruling) for word, standing in standings)
        # Only now, since a call that fails is made again.
        self._cursor = cursor
        self._decided.difference_update(rulings)
        self._decided.update(word for word, ruling in rulings.items() if ruling)
        return rulings


def _standings_of(store: Store, words: Iterable[str]) -> Iterator[tuple[str, Standing]]:
    remaining = iter(words)
    while page := list(islice(remaining, _PAGE)):
        rows = store.ask_all([("HGETALL", store.keys("word", word)) for word in page], atomic=True)
        for word, row in zip(page, rows, strict=True):
            yield word, StoredEntry.from_hash(fields(row)).standing
