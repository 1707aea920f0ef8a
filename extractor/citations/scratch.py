"""A temporary database, so that memory does not grow with the input."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from extractor.errors import NewwordsError

_CACHE_KILOBYTES = 16_000


@contextmanager
def scratch_database() -> Iterator[sqlite3.Connection]:
    """SQLite makes its file only when the cache is full, and leaves none behind."""
    with closing(sqlite3.connect("", check_same_thread=False)) as database:
        database.execute("PRAGMA journal_mode = OFF")
        database.execute(f"PRAGMA cache_size = -{_CACHE_KILOBYTES}")
        try:
            yield database
        except sqlite3.OperationalError as error:
            raise NewwordsError(
                f"a temporary file could not be written: {error}. Set TMPDIR to a folder with room"
            ) from error
