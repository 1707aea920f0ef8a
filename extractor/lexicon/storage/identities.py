"""What makes two documents the same one, so that it is counted once."""

import hashlib
from typing import NamedTuple

from extractor.documents import Document
from extractor.folding import visible


class Identities(NamedTuple):
    """A document is a duplicate if any of these was stored for an earlier one."""

    stored: tuple[str, ...]
    looked_up: tuple[str, ...] = ()
    """Forms that an earlier release would have stored for it. They are never stored now."""

    @property
    def all(self) -> tuple[str, ...]:
        return self.stored + self.looked_up


def identify(document: Document) -> Identities:
    """Its text, white space aside, and its id with its source."""
    names = ["text\0" + "".join(visible(document.text.strip() or document.title).split())]
    if document.id is not None:
        names.append(f"id\0{document.source or ''}\0{document.id}")
    return Identities(tuple(map(_digest, names)))


def _digest(name: str) -> str:
    return hashlib.sha256(name.encode("utf-16-le", "surrogatepass")).hexdigest()[:20]
