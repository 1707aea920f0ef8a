"""A word's pinyin: from the user's readings, surnames, listed phrases, then single characters."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from extractor.folding import fold, word_key
from extractor.pinyin import polyphones
from extractor.pinyin.cutting import cost_as_phrase, cost_as_word, cut
from extractor.pinyin.surnames import surname_of
from extractor.pinyin.tables import Syllables, has_several_readings, phrases, readings_of
from extractor.results import Kind

OwnReadings = Mapping[str, Sequence[Syllables]]
"""A user's readings, by `word_key`."""

SILENT = "·•‧・"
"""The dots between the parts of a name, which are not typed."""

_SURE_SHARE = 0.8
_OWN_BONUS = 1000


class Reading(NamedTuple):
    syllables: Syllables
    is_sure: bool


def read(word: str, kind: Kind, own: OwnReadings) -> list[Reading]:
    """The likeliest first, or all that the user gave. Empty if a character has no pinyin."""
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
    # One that has the shape of a full name gets that reading too.
    may_be_a_name = kind != "person" and text[:2] not in phrases() and not _own_start(text, own)
    if may_be_a_name and reading.syllables[: len(surname)] != surname:
        readings = [reading.syllables]
        if len(text) == len(surname) + 2 and cost_as_word(text[:2]) is None:
            readings.append(surname + reading.syllables[len(surname) :])
        return [Reading(syllables, False) for syllables in readings]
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
    def cost(piece: str) -> float | None:
        """The user's words come before all others, and a long one before its parts."""
        return -_OWN_BONUS * len(piece) ** 2 if fold(piece) in own else cost_as_word(piece)

    parts: list[Reading | None] = []
    words = cut(text, cost)
    for place, word in enumerate(words):
        if given := own.get(fold(word)):
            parts.append(Reading(given[0], True))
        elif word not in SILENT:
            before = _neighbour(word, words[place - 1] if place else None)
            after = _neighbour(word, words[place + 1] if place + 1 < len(words) else None)
            parts += _read_word(before + word + after)
    found = [part for part in parts if part]
    if len(found) < len(parts):
        return None
    syllables = tuple(syllable for part in found for syllable in part.syllables)
    return Reading(syllables, all(part.is_sure for part in found))


def _neighbour(word: str, beside: str | None) -> str:
    """Only two single characters may belong together, and so bear on each other's reading."""
    if beside is None or beside in SILENT:
        return polyphones.EDGE
    return beside if len(word) == len(beside) == 1 else polyphones.ANOTHER_WORD


def _read_word(padded: str) -> Iterator[Reading | None]:
    """The readings of the phrases and characters of a word, given between its two neighbours."""
    start = 1
    for piece in cut(padded[1:-1], cost_as_phrase):
        if len(piece) > 1:
            yield Reading(phrases()[piece], not has_several_readings(piece))
        elif readings_of(piece):
            syllable, share = polyphones.choose(padded[start - 1], piece, padded[start + 1])
            yield Reading((syllable,), share >= _SURE_SHARE)
        else:
            yield None
        start += len(piece)
