"""A word's pinyin: from the user's readings, surnames, listed phrases, then single characters."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from extractor.folding import fold, word_key
from extractor.pinyin import polyphones
from extractor.pinyin.surnames import surname_of
from extractor.pinyin.tables import Syllables, has_several_readings, phrases, readings_of
from extractor.results import Kind

OwnReadings = Mapping[str, Sequence[Syllables]]
"""A user's readings, by `word_key`."""

SILENT = "·•‧・"
"""The dots between the parts of a name, which are not typed."""

_SURE_SHARE = 0.8
_LONGEST_PHRASE = 16


class Reading(NamedTuple):
    syllables: Syllables
    is_sure: bool


def read(word: str, kind: Kind, own: OwnReadings) -> list[Reading]:
    """One reading, or all that the user gave. Empty if a character has no pinyin."""
    if given := own.get(word_key(word)):
        return [Reading(syllables, True) for syllables in given]
    text = _simplified(word, kind)
    surname, is_sure = surname_of(text)
    if kind == "person" and surname and _own_start(text, own) == 0:
        rest = _read_text(text[len(surname) :], own)
        return [Reading(surname + rest.syllables, is_sure and rest.is_sure)] if rest else []
    reading = _read_text(text, own)
    if not reading or not reading.syllables:
        return []
    # The kind may be wrong, so a word that would be read otherwise as a name is in doubt.
    may_be_a_name = kind != "person" and text[:2] not in phrases() and not _own_start(text, own)
    if may_be_a_name and reading.syllables[: len(surname)] != surname:
        return [Reading(reading.syllables, False)]
    return [reading]


def _simplified(word: str, kind: Kind) -> str:
    """The spelling under which pypinyin lists phrases.

    Folding also merges characters that Simplified text keeps apart, as 乾 with 干 and 著 with 着.
    Those stay in a name, and in a word that has no Traditional character.
    """
    pairs = list(zip(word, fold(word), strict=True))
    traditional = {old for old, new in pairs if old != new and not old.encode("gb2312", "ignore")}
    folds_all = traditional and kind != "person"
    return "".join(
        new if (folds_all or old in traditional) and readings_of(new) else old for old, new in pairs
    )


def _own_start(text: str, own: OwnReadings) -> int:
    """The length of the longest of the user's words with which `text` begins."""
    return next((end for end in range(len(text), 0, -1) if fold(text[:end]) in own), 0)


def _read_text(text: str, own: OwnReadings) -> Reading | None:
    syllables, is_sure, start = list[str](), True, 0
    padded = polyphones.EDGE + "".join(polyphones.EDGE if c in SILENT else c for c in text)
    padded += polyphones.EDGE
    for piece in _pieces(text, own):
        if given := own.get(fold(piece)):
            syllables += given[0]
        elif len(piece) > 1:
            syllables += phrases()[piece]
            is_sure &= not has_several_readings(piece)
        elif readings_of(piece):
            syllable, share = polyphones.choose(padded[start], piece, padded[start + 2])
            syllables.append(syllable)
            is_sure &= share >= _SURE_SHARE
        elif piece not in SILENT:
            return None
        start += len(piece)
    return Reading(tuple(syllables), is_sure)


def _pieces(text: str, own: OwnReadings) -> list[str]:
    """Cuts into words, phrases and characters: the most in the user's words, then the fewest."""
    folded = fold(text)
    best: list[tuple[int, int, list[str]]] = [(0, 0, [])]
    for end in range(1, len(text) + 1):
        ways = []
        for start in range(max(0, end - _LONGEST_PHRASE), end):
            piece, is_own = text[start:end], folded[start:end] in own
            if is_own or len(piece) == 1 or piece in phrases():
                not_own, count, pieces = best[start]
                ways.append((not_own + len(piece) * (not is_own), count + 1, [*pieces, piece]))
        best.append(min(ways, key=lambda way: way[:2]))
    return best[-1][2]
