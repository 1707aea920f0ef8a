"""The documents of a comparison. They are kept for a second pass, since a pipe can be read once."""

import marshal
import sqlite3
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import chain

from extractor.citations.scope import Extent, Scope, describe_undated
from extractor.documents import Document
from extractor.errors import NewwordsError
from extractor.lexicon.storage.identities import identify
from extractor.pipeline.deliveries import Item
from extractor.pipeline.passages import in_passages

THIS, OTHER = range(2)


class Sides:
    """Each side has a copy once, by the rule of the lexicon."""

    def __init__(self, database: sqlite3.Connection, scope: Scope, other_scope: Scope) -> None:
        self.sizes = [0, 0]
        self.copies = self._undated = 0
        self._database, self._scopes = database, (scope, other_scope)
        database.execute("CREATE TABLE documents (side, by_text, by_id, content, document)")
        database.execute("CREATE UNIQUE INDEX texts ON documents (side, by_text)")
        database.execute("CREATE UNIQUE INDEX ids ON documents (side, by_id) WHERE by_id NOTNULL")

    def read(self, items: Iterable[Item], against: Iterable[Item] | None) -> Iterator[Document]:
        """Keeps the documents of both sides, and passes them on.

        Without `against`, the other side is made of the `items` that this side does not take.
        """
        if against is not None:
            return chain(self._divide(items, THIS), self._divide(against, OTHER))
        if self._scopes[THIS] == Scope():
            raise NewwordsError(
                "say what to compare: a period (--since, --until), an outlet (--source), "
                "or a second corpus (--against)"
            )
        return self._divide(items, THIS, OTHER)

    def contents(self, side: int) -> Iterator[tuple[int, str]]:
        """The number and `content` of each of a side's documents."""
        query = "SELECT rowid, content FROM documents NOT INDEXED WHERE side = ?"
        for number, content in self._database.execute(query, [side]):
            yield number, content.decode(errors="surrogatepass")

    def document(self, number: int) -> Document:
        rows = self._database.execute("SELECT document FROM documents WHERE rowid = ?", [number])
        return _unpacked(rows.fetchone()[0])

    def notes(self) -> list[str]:
        return [describe_undated(self._undated)] if self._undated else []

    def _divide(self, items: Iterable[Item], *sides: int) -> Iterator[Document]:
        """Gives each document to the first of `sides` that admits it."""
        extent = Extent()
        for document in in_passages(items):
            if not isinstance(document, Document):
                continue
            extent.add(document)
            for side in sides:
                if self._scopes[side].lacks_date(document):
                    self._undated += 1
                    break
                if self._scopes[side].admits(document):
                    if self._add(side, document):
                        yield document
                    break
        for side in sides:
            if not self.sizes[side]:
                name = "The other side" if side == OTHER else "The side that was asked for"
                empty = f"{name} has no document, so there is nothing to compare. {extent}"
                raise NewwordsError(" ".join([empty, *self.notes()]))

    def _add(self, side: int, document: Document) -> bool:
        """Whether it is new to that side."""
        by_text, *by_id = (int(name[:15], 16) for name in identify(document).stored)
        content = document.content.encode(errors="surrogatepass")
        added = self._database.execute(
            "INSERT OR IGNORE INTO documents VALUES (?, ?, ?, ?, ?)",
            (side, by_text, by_id[0] if by_id else None, content, _packed(document)),
        ).rowcount
        self.sizes[side] += added
        self.copies += not added
        return bool(added)


def _packed(document: Document) -> bytes:
    """Several times as quick as `pickle`."""
    time = document.published.isoformat() if document.published else None
    origin = document.id or document.place, document.title, document.url, document.source
    return marshal.dumps((document.text, *origin, time, document.verbatim))


def _unpacked(packed: bytes) -> Document:
    text, name, title, url, source, time, verbatim = marshal.loads(packed)
    published = time and datetime.fromisoformat(time)
    return Document(text, name, title, url, source, published, verbatim=verbatim)
