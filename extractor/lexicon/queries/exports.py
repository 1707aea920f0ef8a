"""Entries in the forms that other tools import. See docs/exports.md."""

import csv
import hashlib
import io
import json
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from operator import methodcaller
from typing import TYPE_CHECKING, Literal, NamedTuple

from extractor.folding import HAN
from extractor.lexicon.rows import Entry
from extractor.results import Kind
from extractor.spreadsheets import as_cell

if TYPE_CHECKING:
    from extractor.pinyin.reading import OwnReadings

Target = Literal["jieba", "ik", "hanlp", "pkuseg", "rime", "fcitx5", "sogou", "csv", "jsonl"]
INPUT_METHODS: tuple[Target, ...] = ("rime", "fcitx5", "sogou")

# People's Daily tags, which jieba and HanLP share. A common word's part of speech is not known.
_TAGS: dict[Kind, str] = {
    "word": "n",
    "person": "nr",
    "place": "ns",
    "organization": "nt",
    "name": "nz",
    "term": "nz",
}
_COLUMNS = (
    *("word", "status", "kind", "score", "documents", "occurrences"),
    *("first_seen", "last_seen", "accepted_at", "spellings"),
)
_HALF_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_LOWER_CASE = {code: code + 0x20 for code in range(ord("A"), ord("Z") + 1)}
# IK ends a match at any other character. It knows digits, Latin letters, kana, hangul and Han.
_IK_MATCHES = re.compile(
    "[0-9a-zA-Z\u1100-\u11ff\u3040-\u30ff\u3130-\u318f\u31f0-\u31ff\u3400-\u4dbf\u4e00-\u9fff"
    "\uac00-\ud7af\uf900-\ufaff\uff00-\uffef]+"
)
# jieba cuts the text at any other character before it looks anything up.
_JIEBA_MATCHES = re.compile(r"[\u4e00-\u9fd5a-zA-Z0-9+#&._%-]+")
_CHINESE_ONLY = re.compile(f"[{HAN}]+")


class Export(NamedTuple):
    content: bytes
    words: int
    """How many entries it holds. An entry may take a line for each of its spellings."""
    warning: str | None = None
    doubtful: Sequence[str] = ()
    """The words whose pinyin is in doubt, as lines for `--readings`."""


def render(
    entries: Sequence[Entry],
    target: Target,
    *,
    file_name: str = "",
    readings: "OwnReadings | None" = None,
) -> Export:
    """The whole file. Only Rime's header depends on `file_name`."""
    if target in INPUT_METHODS:
        return _for_input_method(entries, target, file_name, readings or {})
    return _WRITERS[target](entries)


def _spellings(entries: Iterable[Entry]) -> dict[str, Entry]:
    """Segmenters match to the letter, so each spelling that was seen needs a line."""
    return {
        spelling: entry
        for entry in entries
        for seen in entry.spellings
        for spelling in (seen, seen.translate(_HALF_WIDTH))
    }


def _text(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _jieba(entries: Sequence[Entry]) -> Export:
    # Without a frequency, jieba works out one that beats the word's parts, so those come first.
    # A frequency of 0 tells it never to form the word.
    spellings = sorted(_spellings(entries).items(), key=lambda item: len(item[0]))
    lines = (
        f"{spelling} {0 if entry.status == 'rejected' else _TAGS[entry.kind]}"
        for spelling, entry in spellings
    )
    unmatched = [e.word for e in entries if not _JIEBA_MATCHES.fullmatch(e.word)]
    warning = _about(
        unmatched, "jieba loads but cannot match a space, a middle dot or a rare character"
    )
    return Export(_text(lines), len(entries), warning)


def _ik(entries: Sequence[Entry]) -> Export:
    # IK narrows the text and lowers its capitals before it looks words up, but takes a file as it
    # is. Capitals still match full-width ones, and where its enable_lowercase is off.
    narrow = {spelling.translate(_HALF_WIDTH) for spelling in _spellings(entries)}
    spellings = narrow | {spelling.translate(_LOWER_CASE) for spelling in narrow}
    unmatched = [
        e.word for e in entries if not _IK_MATCHES.fullmatch(e.word.translate(_HALF_WIDTH))
    ]
    trouble = f"IK cannot match {len(unmatched):,} word(s) with a dot, a sign or a rare character"
    # Sorted, equal lists make equal files.
    return Export(_text(sorted(spellings)), len(entries), _about(unmatched, trouble))


def _hanlp(entries: Sequence[Entry]) -> Export:
    kept = [entry for entry in entries if " " not in entry.word]
    lines = (
        f"{spelling} {_TAGS[entry.kind]} {max(entry.occurrences, 1)}"
        for spelling, entry in _spellings(kept).items()
    )
    left_out = [entry.word for entry in entries if " " in entry.word]
    warning = _about(left_out, "left out, since HanLP ends a word at a space")
    return Export(_text(lines), len(kept), warning)


def _pkuseg(entries: Sequence[Entry]) -> Export:
    return Export(_text(_spellings(entries)), len(entries))


def _for_input_method(
    entries: Sequence[Entry], target: Target, file_name: str, own: "OwnReadings"
) -> Export:
    from extractor.pinyin.reading import read

    codes, doubtful, left_out = list[tuple[str, Sequence[str]]](), [], []
    for entry in entries:
        readings = read(entry.word, entry.kind, own)
        if not readings or (target == "sogou" and not _sogou_holds(entry.word)):
            left_out.append(entry.word)
            continue
        codes += [(entry.word, reading.syllables) for reading in readings]
        doubtful += [f"{entry.word} {' '.join(r.syllables)}" for r in readings if not r.is_sure]
    if target == "rime":
        # Without a weight, a word that Rime knows keeps its own, and a new one displaces none.
        body = _text(f"{word}\t{' '.join(code)}" for word, code in codes)
        content = _rime_header(body, file_name) + body
    elif target == "fcitx5":
        content = _text(word + " " + "'".join(code) + " 0" for word, code in codes)
    else:
        lines = ("'" + "'".join(code) + f" {word}\r\n" for word, code in codes)
        content = "".join(lines).encode("gbk")
    cause = "a letter, digit, sign or character " + (
        "outside GBK" if target == "sogou" else "without pinyin"
    )
    warning = _about(left_out, f"left out {len(left_out):,} word(s) with {cause}")
    return Export(content, len(entries) - len(left_out), warning, doubtful)


def _sogou_holds(word: str) -> bool:
    return bool(_CHINESE_ONLY.fullmatch(word)) and b"?" not in word.encode("gbk", "replace")


def _rime_header(body: bytes, file_name: str) -> bytes:
    # Rime finds the words only if the name is the file's.
    named = re.fullmatch(r"(.+)\.dict\.yaml", file_name)
    header = [
        "# Rime dictionary, written by newwords.",
        "---",
        f"name: {json.dumps(named[1] if named else 'newwords', ensure_ascii=False)}",
        f'version: "{hashlib.sha256(body).hexdigest()[:12]}"',
        "sort: by_weight",
        "use_preset_vocabulary: true",
        "import_tables:",
        "  - luna_pinyin",
        "...",
    ]
    return _text(header)


def _csv(entries: Sequence[Entry]) -> Export:
    table = io.StringIO()
    writer = csv.writer(table)
    # The sorts `emerging` and `coined` have further fields.
    further = fields(entries[0])[len(fields(Entry)) :] if entries else ()
    columns = (*_COLUMNS, *(each.name for each in further))
    writer.writerow(columns)
    writer.writerows([as_cell(getattr(entry, name)) for name in columns] for entry in entries)
    # Without the byte-order mark, Excel reads the file in the system's code page.
    return Export(table.getvalue().encode("utf-8-sig"), len(entries))


def _jsonl(entries: Sequence[Entry]) -> Export:
    as_text = methodcaller("isoformat")
    lines = (json.dumps(vars(e), ensure_ascii=False, default=as_text) for e in entries)
    return Export(_text(lines), len(entries))


def _about(words: list[str], trouble: str) -> str | None:
    more = f" and {len(words) - 3:,} more" if len(words) > 3 else ""
    return f"{trouble}: {', '.join(words[:3])}{more}" if words else None


_WRITERS: dict[str, Callable[[Sequence[Entry]], Export]] = {
    "jieba": _jieba,
    "ik": _ik,
    "hanlp": _hanlp,
    "pkuseg": _pkuseg,
    "csv": _csv,
    "jsonl": _jsonl,
}
