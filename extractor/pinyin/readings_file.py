"""Reads the file of `--readings`: a word and its pinyin on each line."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from extractor.documents import InputError, InputSettings
from extractor.documents.containers import files
from extractor.documents.reading import without_flags
from extractor.encoding_detection import UNDECODED
from extractor.errors import Unreadable
from extractor.folding import HAN, visible, word_key
from extractor.pinyin.reading import SILENT
from extractor.pinyin.tables import Syllables, all_syllables, as_typed, readings_of

_LONGEST_LINE = 400
_LONGEST_SYLLABLE = len("zhuang")
_MOST_SPLITS = 100
_SEPARATORS = ' \t\u3000\xa0,;|:=，；："“”'
_LINE = re.compile(f"([^{_SEPARATORS}]+)[{_SEPARATORS}]*(.*)")
_COMMENT = re.compile(r"(?:^|\s)#.*")
_CHINESE = re.compile(f"[{HAN}]")
_COLUMN_NAMES = {"word", "words", "词", "词语", "词条"}
_TONE_MARKS = dict.fromkeys(map(ord, "\u0300\u0301\u0304\u030c"))


def read_readings(path: Path) -> dict[str, list[Syllables]]:
    """Each word's readings, by `word_key`. A line that cannot be read is an InputError."""
    readings: dict[str, list[Syllables]] = {}
    place = name = files.display_name(path)
    try:
        text = files.text_chunks(files.read_chunks(path), InputSettings())
        for number, line in files.split_lines(text, _LONGEST_LINE):
            place = f"{name}:{number}"
            if line is None or UNDECODED in line:
                raise Unreadable("the line is too long, or is not text")
            found = _LINE.fullmatch(_COMMENT.sub("", visible(line)).strip(_SEPARATORS + "\r\x1a"))
            if not found or (not readings and _is_header(*found.groups())):
                continue
            syllables = _syllables(*found.groups())
            if syllables not in (known := readings.setdefault(word_key(found[1]), [])):
                known.append(syllables)
    except Unreadable as error:
        raise InputError(place, without_flags(str(error))) from error
    return readings


def _is_header(first: str, rest: str) -> bool:
    return first.lower() in _COLUMN_NAMES and rest.lower().startswith(
        ("pinyin", "reading", "拼音", "读音")
    )


def _syllables(word: str, pinyin: str) -> Syllables:
    """Takes tone marks or numbers, ü as v or u:, and syllables that are run together."""
    plain = unicodedata.normalize("NFKD", pinyin).lower().translate(_TONE_MARKS)
    runs = re.findall(r"[^\W\d_]+", plain.replace("u\u0308", "v").replace("u:", "v"))
    if not runs or _CHINESE.search(pinyin):
        raise Unreadable("expected a word and then its pinyin, as in '解晓岚 xie xiao lan'")
    spoken = [character for character in word if character not in SILENT]
    # A word with letters or digits may have any number of syllables.
    count = len(spoken) if all(map(_CHINESE.match, spoken)) else len(runs)
    ways = list(islice(_splits(tuple(runs), count), _MOST_SPLITS))
    ways = [way for way in ways if _fits(way, spoken)] or ways
    if len(ways) > 1:
        both = " or ".join(repr(" ".join(way)) for way in ways[:2])
        raise Unreadable(f"{pinyin!r} can be {both}; put spaces between the syllables")
    if not ways and len(runs) == count:
        wrong = next(run for run in runs if not _is_syllable(run))
        raise Unreadable(f"{wrong!r} is no syllable of pinyin")
    if not ways:
        raise Unreadable(f"{word} needs {count} syllables of pinyin, which {pinyin!r} is not")
    return ways[0]


def _fits(syllables: Syllables, characters: list[str]) -> bool:
    pairs = zip(syllables, characters, strict=False)
    return all(syllable in readings_of(character) for syllable, character in pairs)


def _is_syllable(letters: str) -> bool:
    return letters in all_syllables() or letters in ("lue", "nue")


def _splits(runs: tuple[str, ...], count: int) -> Iterator[Syllables]:
    """Each way to cut the runs of letters into `count` syllables."""
    if not runs and not count:
        yield ()
    if not runs or not len(runs) <= count <= sum(map(len, runs)):
        return
    run, *later = runs
    for end in range(min(len(run), _LONGEST_SYLLABLE), 0, -1):
        head, tail = run[:end], run[end:]
        if _is_syllable(head):
            for rest in _splits((tail, *later) if tail else tuple(later), count - 1):
                yield (as_typed(head), *rest)
