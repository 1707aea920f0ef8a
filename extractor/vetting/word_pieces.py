"""BERT's tokens of a short text."""

import re
from collections.abc import Mapping

from extractor.folding import HAN

# A run of other letters and digits, or any one character.
_WORD = re.compile(rf"[^\W_{HAN}]+|\S")


def word_pieces(text: str, ids: Mapping[str, int]) -> list[int]:
    return [piece for word in _WORD.findall(text) for piece in _longest_first(word, ids)]


def _longest_first(word: str, ids: Mapping[str, int]) -> list[int]:
    pieces, start = list[int](), 0
    while start < len(word):
        prefix = "##" if start else ""
        ends = (end for end in range(len(word), start, -1) if prefix + word[start:end] in ids)
        if (end := next(ends, None)) is None:
            return [ids["[UNK]"]]
        pieces.append(ids[prefix + word[start:end]])
        start = end
    return pieces
