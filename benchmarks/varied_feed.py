"""Makes a long feed from a short one: copies that are neither duplicates nor the same words."""

import random
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import timedelta

from extractor import Extractor
from extractor.documents import encode_message

_NEIGHBOURS = 20
_SWAPPED_SHARE = 0.2


class VariedFeed:
    def __init__(self, documents):
        extractor = Extractor()
        self.documents = documents
        self._tokens = [extractor.segment(document.content) for document in documents]
        found = (word.word for each in documents for word in extractor.extract(each.content))
        self._new_words = sorted(set(found))
        counts = Counter(token for tokens in self._tokens for token in tokens)
        self._by_length = defaultdict(list)
        for word, _ in counts.most_common():
            if len(word) > 1 and word.isalpha():
                self._by_length[len(word)].append(word)
        dates = [document.published for document in documents]
        self._span = max(dates) - min(dates) + timedelta(days=1)

    def copy(self, number, of):
        """As JSON Lines. The copies follow each other in time, up to the end of the feed."""
        swaps = self._swaps(random.Random(number)) if number else {}
        lines = []
        for document, tokens in zip(self.documents, self._tokens, strict=True):
            varied = replace(
                document,
                id=document.id and f"{number}/{document.id}",
                published=document.published - (of - 1 - number) * self._span,
            )
            if swaps:
                varied.title, varied.text = "", _rewritten(document.content, tokens, swaps)
            lines.append(encode_message(varied) + b"\n")
        return b"".join(lines)

    def _swaps(self, chance):
        """A fifth of all words trade places with one about as common; new words change a letter."""
        swaps = {}
        for words in self._by_length.values():
            for first in range(0, len(words), _NEIGHBOURS):
                alike = words[first : first + _NEIGHBOURS]
                chosen = chance.sample(alike, int(len(alike) * _SWAPPED_SHARE))
                swaps |= zip(chosen, chosen[1:] + chosen[:1], strict=True)
        characters = [word[1] for word in self._new_words]
        return swaps | {w: w[0] + chance.choice(characters) + w[2:] for w in self._new_words}


def _rewritten(text, tokens, swaps):
    """Tokens leave out white space, which is kept here."""
    parts, position = [], 0
    for token in tokens:
        start = text.find(token, position)
        if start >= 0:
            parts += text[position:start], swaps.get(token, token)
            position = start + len(token)
    return "".join(parts)
