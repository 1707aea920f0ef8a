"""What makes two documents the same one, so that it is counted once."""

import codecs
import hashlib
from typing import NamedTuple

from extractor.documents import Document
from extractor.folding import visible

# Begins the id of an item that release 0.1 knew by another: one of a feed with a masked address.
CHANGED_ID = "masked-feed/"

# In characters. A shorter text may be a notice that many items share, such as "click to read on".
_SHORT_TEXT = 50


class Identities(NamedTuple):
    """A document is a duplicate if any of these was stored for an earlier one."""

    stored: tuple[str, ...]
    looked_up: tuple[str, ...]
    """Forms that an earlier release would have stored for it. They are never stored now."""

    @property
    def all(self) -> tuple[str, ...]:
        return self.stored + self.looked_up


def identify(document: Document) -> Identities:
    """Its text, white space aside, and its id with its source. A short text needs its title."""
    text = _squeezed(document.text.strip() or document.title)
    if document.occasion is not None:
        by_occasion = _digest(f"occasion\0{document.source or ''}\0{document.occasion}\0{text}")
        return Identities((by_occasion, *_by_id(document)), ())
    if not (document.title or document.former_text) and document.id is None:
        return Identities((_digest(f"text\0{text}"),), ())  # The rest would add nothing.
    own = _squeezed(document.title_and_text) if document.title and len(text) < _SHORT_TEXT else text
    by_text = _digest(f"text\0{own}")
    former = [_squeezed(document.former_text)] if document.former_text else []
    # Release 0.1 stored a short text without its title. Only the id that it stored can tell
    # that document from a new one with the same text.
    if own != text and (document.id is None or document.id.startswith(CHANGED_ID)):
        former.append(text)
    looked_up = tuple(_digest(f"text\0{each}") for each in former if each != own) if former else ()
    return Identities((by_text, *_by_id(document)), looked_up)


def _by_id(document: Document) -> tuple[str, ...]:
    return () if document.id is None else (_digest(f"id\0{document.source or ''}\0{document.id}"),)


def _squeezed(text: str) -> str:
    return text if text.isalnum() else "".join(visible(text).split())


def _digest(name: str) -> str:
    return hashlib.sha256(codecs.utf_16_le_encode(name, "surrogatepass")[0]).hexdigest()[:20]
