"""Cuts long texts into passages, since a word is accepted only if several documents have it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from extractor.documents import Document
from extractor.pipeline.batches import Item

# No article is this long, so such a text is always cut. Of so few texts, each is.
_LONG_TEXT, _FEW_TEXTS = 30_000, 10
# A text is cut into about this many passages, within these lengths.
_PASSAGES, _SHORTEST, _LONGEST = 20, 300, 2000
_ENDS = re.compile(r"\n"), re.compile(r"[。！？!?]+[”’」』]*"), re.compile(r"[，；,;\s]")


def in_passages(items: Iterable[Item]) -> Iterator[Item]:
    remaining = iter(items)
    first = list(islice(remaining, _FEW_TEXTS))
    longest = _LONG_TEXT if len(first) == _FEW_TEXTS else 2 * _SHORTEST
    for item in chain(first, remaining):
        if isinstance(item, Document) and len(item.text) > longest:
            yield from _passages(item)
        else:
            yield item


def _passages(document: Document) -> Iterator[Document]:
    """Only the first has the title and the id."""
    # As it is analysed, so that no passage ends inside a wrapped line's word.
    text, start = document.content[-len(document.text) :], 0
    length = min(max(len(text) // _PASSAGES, _SHORTEST), _LONGEST)
    while start < len(text):
        ends = (pattern.search(text, start + length, start + 2 * length) for pattern in _ENDS)
        end = next((found.end() for found in ends if found), start + 2 * length)
        yield replace(document, text=text[start:end])
        document, start = replace(document, title="", id=None), end
