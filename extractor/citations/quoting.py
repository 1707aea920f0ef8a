"""Quotes the sentence around a place in a document, as it was written."""

import re
from bisect import bisect_right
from itertools import pairwise

from extractor.citations.rows import Use
from extractor.documents import Document
from extractor.folding import SKIPPED, visible

# A longer sentence is cut so many characters from the word.
_CONTEXT = 120
SENTENCE_END = "[。！？!?]+[”’」』）)]*"
_BREAK = re.compile(f"{SENTENCE_END}|\n")
_BLANKS = re.compile(" {2,}")


class Quotable:
    def __init__(self, document: Document) -> None:
        self.document, content = document, document.content
        original = document.title_and_text
        # `content` has blanks in place of handles and emoticon codes.
        self._written = _BLANKS.sub(
            lambda blank: original[slice(*blank.span())].replace("\n", " "), content
        )
        skipped = [match.start() for match in SKIPPED.finditer(content)]
        bounds = pairwise([-1, *skipped, len(content)])
        self.text = "".join(self._written[before + 1 : end] for before, end in bounds)
        """Closed up, so that its offsets are those of the analysis."""
        self._gaps = [at - earlier for earlier, at in enumerate(skipped)]

    def use_at(self, word: str, start: int, end: int) -> Use:
        """Of `text[start:end]`."""
        start += bisect_right(self._gaps, start)
        end += bisect_right(self._gaps, end - 1)
        written, document, first = self._written, self.document, max(start - _CONTEXT, 0)
        for earlier in _BREAK.finditer(written, first, start):
            first = earlier.end()
        later = _BREAK.search(written, end, end + _CONTEXT)
        last = later.end() if later else end + _CONTEXT
        before, spelled = visible(written[first:start]).lstrip(), visible(written[start:end])
        return Use(
            word,
            before + spelled + visible(written[end:last]).rstrip(),
            len(before),
            len(before) + len(spelled),
            document.published,
            document.source,
            document.url,
            document.title,
            document.id or document.place,
        )
