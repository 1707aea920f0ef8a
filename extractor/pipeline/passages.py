"""Cuts long texts into passages, since a word is accepted only if several documents have it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from extractor.documents import Document
from extractor.pipeline.deliveries import Item

# No article is this long, so such a text is always cut. Of so few texts, each is.
_LONG_TEXT, _FEW_TEXTS = 30_000, 10
# A text is cut into about this many passages, within these lengths.
_PASSAGES, _SHORTEST, _LONGEST = 20, 300, 2000
_SENTENCE_END, _PAUSE = r"[。！？!?]+[”’」』]*", r"[，；,;\s]"
_ENDS = tuple(map(re.compile, (r"\n", _SENTENCE_END, _PAUSE)))
# So few articles could give no word at all, and are cut into more passages, down to sentences.
_TOO_FEW_TEXTS, _SHORT_PASSAGES = 3, 100
_NEAREST_ENDS = tuple(map(re.compile, (rf"(?:{_SENTENCE_END}|\n)\s*", _PAUSE)))


def in_passages(items: Iterable[Item]) -> Iterator[Item]:
    remaining = iter(items)
    first = list(islice(remaining, _FEW_TEXTS))
    longest = _LONG_TEXT if len(first) == _FEW_TEXTS else 2 * _SHORTEST
    for item in chain(first, remaining):
        if not isinstance(item, Document) or not item.text:
            yield item
        elif len(first) <= _TOO_FEW_TEXTS and len(item.text) <= _LONG_TEXT:
            yield from _passages(item, len(item.text) // _SHORT_PASSAGES + 1, _NEAREST_ENDS)
        elif len(item.text) > longest:
            length = min(max(len(item.text) // _PASSAGES, _SHORTEST), _LONGEST)
            yield from _passages(item, length, _ENDS)
        else:
            yield item


def _passages(
    document: Document, length: int, patterns: tuple[re.Pattern[str], ...]
) -> Iterator[Document]:
    """Only the first has the title and the id."""
    # As it is analysed, so that no passage ends inside a wrapped line's word.
    text, start = document.content[-len(document.text) :], 0
    while start < len(text):
        latest = start + length + max(length, _SHORTEST)
        # The last words need no cut at a mere pause.
        usable = patterns if latest < len(text) else patterns[:-1]
        ends = (pattern.search(text, start + length, latest) for pattern in usable)
        end = next((found.end() for found in ends if found), latest)
        yield replace(document, text=text[start:end])
        document, start = replace(document, title="", id=None), end
