"""What pypinyin knows, without tones and as input methods spell it: `lv`, `lve`."""

from functools import cache

from pypinyin.constants import PHRASES_DICT, PINYIN_DICT
from pypinyin.contrib.tone_convert import to_normal

Syllables = tuple[str, ...]

_TYPED_AS = {"lue": "lve", "nue": "nve", "m": "mu", "n": "en", "ng": "en"}
# Interjections and dialect. One of these makes libime refuse the whole file.
_NEVER_TYPED = {"bong", "cei", "din", "hm", "hng", "len", "wong", "ê"}


@cache
def as_typed(syllable: str) -> str:
    plain = to_normal(syllable)
    return _TYPED_AS.get(plain, plain)


@cache
def readings_of(character: str) -> Syllables:
    """Its syllables, pypinyin's default first. Empty if it has none that can be typed."""
    listed = map(as_typed, PINYIN_DICT.get(ord(character), "").split(","))
    return tuple(dict.fromkeys(each for each in listed if each and each not in _NEVER_TYPED))


@cache
def all_syllables() -> frozenset[str]:
    listed = {syllable for line in PINYIN_DICT.values() for syllable in line.split(",")}
    return frozenset(map(as_typed, listed)) - _NEVER_TYPED


@cache
def phrases() -> dict[str, Syllables]:
    """Each listed phrase with its first reading."""
    read = {
        phrase: tuple(as_typed(choices[0]) for choices in reading)
        for phrase, reading in PHRASES_DICT.items()
        if len(phrase) == len(reading)
    }
    return {phrase: each for phrase, each in read.items() if _NEVER_TYPED.isdisjoint(each)}


def has_several_readings(phrase: str) -> bool:
    return any(len(set(map(as_typed, choices))) > 1 for choices in PHRASES_DICT.get(phrase, ()))
