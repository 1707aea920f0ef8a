"""Finds strings in a document in any of their spellings."""

import re
from collections import defaultdict
from collections.abc import Iterable

from extractor.documents import Document
from extractor.errors import NewwordsError
from extractor.folding import closed_up, fold, folding_table, word_key


class Search:
    def __init__(self, words: Iterable[str]) -> None:
        asked: dict[str, str] = {}
        for word in words:
            if not isinstance(word, str) or not word_key(word):
                raise NewwordsError(f"a word to look for must be a text, not {word!r}")
            asked.setdefault(word_key(closed_up(word)), word.strip())
        if not asked:
            raise NewwordsError("there is no word to look for")
        self.words = list(asked.values())
        self._numbers = {key: number for number, key in enumerate(asked)}
        lengths = defaultdict(set)
        for key in asked:
            lengths[key[0]].add(len(key))
        self._lengths = {first: sorted(each) for first, each in lengths.items()}
        variants = (chr(code) for code, folded in folding_table().items() if chr(folded) in lengths)
        firsts = re.escape("".join([*lengths, *variants]))
        self._first_character = re.compile(f"[{firsts}]")
        # In `content`, a radical becomes the character that it looks like.
        self._may_begin = re.compile(f"[{firsts}\u2e80-\u2fd5]").search

    def may_have(self, document: Document) -> bool:
        """A quick test that most documents fail."""
        return bool(self._may_begin(document.text) or self._may_begin(document.title))

    def spans(self, text: str) -> list[tuple[int, int, int]]:
        """The number in `words`, start and end of each use. Those of one word do not overlap."""
        folded, ends, spans = fold(text), dict[int, int](), []
        for match in self._first_character.finditer(text):
            start = match.start()
            for length in self._lengths.get(folded[start], ()):
                end = start + length
                number = self._numbers.get(folded[start:end]) if end <= len(text) else None
                if number is not None and start >= ends.get(number, 0):
                    ends[number] = end
                    spans.append((number, start, end))
        return spans
