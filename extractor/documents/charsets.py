"""Finds the encoding of Chinese text, and decodes it piece by piece."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from functools import cache

from extractor.documents.model import CHINESE, Unreadable, is_encoding
from extractor.folding import fold

# Stands for bytes that did not decode, so that only the record that holds them is refused.
UNDECODED = "\udcff"
UNDECODED_REASON = (
    "has bytes that are not in the encoding of the rest; mend them, or give --encoding"
)
_MARK_UNDECODED = "newwords-mark"
codecs.register_error(_MARK_UNDECODED, lambda error: (UNDECODED, error.end))  # type: ignore[attr-defined]

_SAMPLE_BYTES = 16_384
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
# Files that claim the older standard are written in its extension as a rule.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950", "utf-8-sig": "utf-8"}
_LEGACY = ("gb18030", "cp950", "big5hkscs")
_WIDE = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_NAMES = {"cp950": "big5"}

_DECLARED = re.compile(
    rb"""<(?:meta|\?xml)\b[^<>]{0,200}?(?:charset|encoding)=["']?([\w-]+)""", re.I
)
_UTF8_CHINESE = re.compile(rb"(?:[\xe4-\xe9][\x80-\xbf]{2}){5,}")
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_PLAIN = re.compile("[\t\n\r -~]+")


def decode_chunks(
    chunks: Iterable[bytes], encoding: str | None, declared: str | None = None
) -> Iterator[str]:
    """The text of `chunks`, with every kind of line end as `\\n`."""
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    for piece in _decode(iter(chunks), encoding, declared):
        if text := line_ends.decode(piece):
            yield text
    if text := line_ends.decode("", final=True):
        yield text


def _decode(chunks: Iterator[bytes], encoding: str | None, declared: str | None) -> Iterator[str]:
    start = True
    for chunk in chunks:
        if start and not declared and (found := _DECLARED.search(chunk, 0, 4096)):
            declared = found[1].decode()
        # ASCII reads the same in every encoding, so the choice waits for other bytes.
        # UTF-16 can look like ASCII, but not with a line end and no zero byte.
        if chunk.isascii() and not (start and _may_be_wide(chunk, encoding)):
            start = False
            yield chunk.decode("ascii")
            continue
        name = marked_encoding(chunk) if start else None
        while name is None:
            try:
                name = detect_encoding(chunk, given=encoding, declared=declared)
            except Unreadable:
                if len(chunk) > 4 * _SAMPLE_BYTES or not (more := next(chunks, b"")):
                    raise
                chunk += more
        decoder = codecs.getincrementaldecoder(name)(_MARK_UNDECODED)
        yield decoder.decode(_guard(chunk, name)).removeprefix("\ufeff")
        for later in chunks:
            yield decoder.decode(_guard(later, name))
        yield decoder.decode(b"", final=True)


def _may_be_wide(chunk: bytes, given: str | None) -> bool:
    return b"\0" in chunk[:_SAMPLE_BYTES] or _canonical(given or "utf-8").startswith("utf-16")


def _guard(chunk: bytes, name: str) -> bytes:
    """Spoils UTF-8 that was appended to a legacy file, which would decode as wrong characters."""
    return _UTF8_CHINESE.sub(b"\xff\xff ", chunk) if name in _LEGACY else chunk


def marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)


def detect_encoding(data: bytes, *, given: str | None = None, declared: str | None = None) -> str:
    """The encoding of `data`, which has no byte-order mark and may be cut short.

    `given` is the user's word, and yields only to what is plainly UTF-8. `declared` is the
    file's or the server's word, which is often wrong and so only settles a tie.
    """
    first = _NOT_ASCII.search(data)
    start = first.start() & ~3 if first else 0
    sample = data[start : start + _SAMPLE_BYTES]
    if _UTF8_CHINESE.search(sample) or _is_mostly_utf8(sample):
        return "utf-8"
    if given:
        name = _canonical(given)
        return _likeliest(sample, (f"{name}-le", f"{name}-be"))[0][1] if _is_open(name) else name
    has_zeros = b"\0" in data[: start + _SAMPLE_BYTES]
    if not has_zeros and _is_utf8(sample):
        return "utf-8"
    ranked = _likeliest(sample, _WIDE if has_zeros else (*_LEGACY, "utf-8", *_WIDE[:2]))
    best = ranked[0][0]
    margin = _MARGIN + 2 / max(len(_NOT_ASCII.findall(sample)), 4)  # Few bytes prove little.
    close = [name for score, name in ranked if best >= _PLAUSIBLE and score > best - margin]
    if len(close) > 1 and not has_zeros and b"\n" in sample:
        close = [name for name in close if name not in _WIDE]
    if "cp950" in close and "big5hkscs" in close:
        close.remove("big5hkscs" if close.index("cp950") < close.index("big5hkscs") else "cp950")
    if len(close) == 1:
        return close[0]
    name = _canonical(declared) if declared and is_encoding(declared) else "utf-16"
    if name in close or not (close or _is_open(name) or UNDECODED in _try(sample, name)):
        return name
    if close:
        choices = " or ".join(f"--encoding {_NAMES.get(name, name)}" for name in close)
        raise Unreadable(f"too little text to tell its encoding; give {choices}")
    if has_zeros:
        raise Unreadable("binary data, not text; if it is text after all, give --encoding")
    raise Unreadable("not Chinese text in UTF-8, UTF-16, GB18030 or Big5; give --encoding")


def _canonical(name: str) -> str:
    name = codecs.lookup(name).name
    return _SUPERSETS.get(name, name)


def _is_open(name: str) -> bool:
    """Whether the name leaves the byte order open."""
    return name in ("utf-16", "utf-32")


def _try(sample: bytes, name: str) -> str:
    return codecs.getincrementaldecoder(name)(_MARK_UNDECODED).decode(sample)


def _is_mostly_utf8(sample: bytes) -> bool:
    text = _try(sample, "utf-8")
    return len(CHINESE.findall(text)) >= 4 * (text.count(UNDECODED) + 1)


def _is_utf8(sample: bytes) -> bool:
    text = _try(sample, "utf-8")
    if UNDECODED in text or (text.isascii() and not sample.isascii()):
        return False
    # A word or two of GB18030 can be valid UTF-8 for a jumble of Greek, Cyrillic and Arabic.
    return not ("\u0180" <= max(text, default="") < "\u0800" and _score(sample, "gb18030") >= 1)


# A reading scores 1 for each everyday character and 2 for each of the most frequent, on average.
# Chinese prose scores about 1.7 and word lists 1.3; a wrong reading seldom passes 0.7.
_PLAUSIBLE = 0.75
_MARGIN = 0.15


def _likeliest(sample: bytes, names: Iterable[str]) -> list[tuple[float, str]]:
    return sorted(((_score(sample, name), name) for name in names), key=lambda pair: -pair[0])


def _score(sample: bytes, name: str) -> float:
    text = _try(sample, name)
    telling = _PLAIN.sub("", text)
    points = _character_points()
    total = sum(points.get(character, 0) for character in fold(telling))
    total -= 2 * telling.count(UNDECODED)
    if name in _WIDE:
        # Here ASCII tells too, since only the right byte order gives any.
        return (total + 2 * (len(text) - len(telling))) / max(len(text), 1)
    return total / max(len(telling), 1)


@cache
def _character_points() -> dict[str, int]:
    from charset_normalizer.constant import COMMON_CHINESE_CHARACTERS

    # Rows 16 to 55 of GB 2312 are its 3,755 everyday characters.
    cells = (bytes((row, cell)) for row in range(0xB0, 0xD8) for cell in range(0xA1, 0xFF))
    everyday = "".join(cell.decode("gb18030") for cell in cells) + "·‧…—「」『』《》（）【】\u3000"
    frequent = "".join(COMMON_CHINESE_CHARACTERS) + "，。、；：？！“”"
    points = dict.fromkeys(fold(everyday + "0123456789"), 1)
    return points | dict.fromkeys(fold(frequent), 2)
