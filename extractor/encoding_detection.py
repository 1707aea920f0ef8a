"""Tells the encoding of a user's file, on the assumption that it is Chinese, and decodes it."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from extractor.errors import Unreadable
from extractor.folding import HAN, fold

# Stands for bytes that did not decode, so that only the record that holds them is refused.
UNDECODED = "\udcff"
UNDECODED_REASON = "has bytes that are not in the encoding of the rest; mend or delete them"
# For parsers that take only valid Unicode. A noncharacter: valid in XML, and in no real text.
UNDECODED_IN_MARKUP = "\ufdd0"
SAMPLE_BYTES = 16_384
CHINESE_CODE_PAGES = ("gb18030", "cp950", "big5hkscs")
UTF8_CHINESE = re.compile(rb"(?:[\xe4-\xe9][\x80-\xbf]{2}){5,}")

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
_OTHER_BIG5 = {"cp950": "big5hkscs", "big5hkscs": "cp950"}
_WIDE = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
# What servers and templates declare when nobody has chosen.
_DEFAULT_LABELS = ("iso8859-1", "cp1252")
_NAMES = {"cp950": "big5"}

_DECLARED = re.compile(
    rb"""<(?:meta|\?xml)\b[^<>]{0,200}?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I
)
# These write every character with the bytes of ASCII.
_SEVEN_BIT = ("hz", "iso2022", "utf-7")
_CUT_CHARACTER = re.compile(
    rf"{UNDECODED}(?<=[^<>\"{UNDECODED}]{UNDECODED})"
    r"(?=\s?(?:\.{2,}|…|&hellip;|&#8230;|\[(?:\.\.\.|…|&)|\]\]>|<|&lt;|\"\s*[,}]))"
)
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_PLAIN = re.compile("[\t\n\r -~]+")
_HAN = re.compile(f"[{HAN}]")

# A reading scores 1 for each everyday character and 2 for each of the most frequent, on average.
# Chinese prose scores about 1.7 and word lists 1.3; a wrong reading seldom passes 0.7.
# Korean is the exception: its syllables have the codes of everyday characters, and score 1.1.
_PLAINLY_CHINESE = 1.4
_PLAUSIBLE = 0.75
_MARGIN = 0.15


class UnknownEncoding(ValueError):
    pass


def is_encoding(name: str) -> bool:
    try:
        b"a\0\0\0".decode(name, "ignore")
    except (LookupError, ValueError):
        return False
    return True


def canonical(name: str) -> str:
    name = codecs.lookup(name).name
    return _SUPERSETS.get(name, name)


def decoder_for(name: str) -> codecs.IncrementalDecoder:
    """One that knows the vendors' additions to a code page, and marks bad bytes.

    The first part of a character gives UNDECODED once, and any other fault gives it twice.
    """
    return codecs.getincrementaldecoder(name)("newwords-mark-kind")


def _mark_undecoded(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    pair = error.object[error.start : error.start + 2]
    if error.encoding == "gb18030" and pair[0] == 0x80:
        return "€", error.start + 1  # As in Windows' GBK.
    if other := _OTHER_BIG5.get(error.encoding):
        # The first of Hong Kong's characters may come long after the encoding was chosen.
        character = pair.decode(other, "ignore")
        if not character.isascii():
            return character, error.start + 2
    return UNDECODED, error.end


def _mark_kind_of_fault(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    text, position = _mark_undecoded(error)
    first_bytes = range(0xC2, 0xF5) if error.encoding == "utf-8" else range(0x81, 0xFF)
    is_noise = text == UNDECODED and error.object[error.start] not in first_bytes
    return text * (1 + is_noise), position


codecs.register_error("newwords-mark", _mark_undecoded)
codecs.register_error("newwords-mark-kind", _mark_kind_of_fault)


def marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)


def detect_encoding(data: bytes, *, given: str | None = None, declared: Sequence[str] = ()) -> str:
    """The encoding of `data`, which has no byte-order mark and may be cut short.

    `given` is the user's word, and yields only to what is plainly UTF-8. `declared` is the
    server's and the file's word, which is often wrong and so yields to what is plainly Chinese.
    """
    first = _NOT_ASCII.search(data)
    start = first.start() & ~3 if first else 0
    sample = data[start : start + SAMPLE_BYTES]
    if _is_mostly_utf8(sample):
        return "utf-8"
    if given:
        name = canonical(given)
        return _likeliest(sample, (f"{name}-le", f"{name}-be"))[0][1] if _is_open(name) else name
    has_zeros = b"\0" in data[: start + SAMPLE_BYTES]
    if not has_zeros and _is_utf8(sample):
        return "utf-8"
    ranked = _readings(sample, has_zeros)
    best, close = ranked[0][0], _close_to_the_best(ranked, sample)
    if len(close) > 1 and not has_zeros and b"\n" in sample:
        close = [name for name in close if name not in _WIDE]
    labels = [canonical(name) for name in declared if is_encoding(name)]
    for name in sorted(labels, key=lambda name: name in _DEFAULT_LABELS):
        if name in close or (_OTHER_BIG5.get(name) in close):
            return name
        if _is_open(name) or UNDECODED in _try(sample, name):
            continue
        is_foreign = name not in (*CHINESE_CODE_PAGES, *_WIDE, *_DEFAULT_LABELS)
        if not close or (is_foreign and not has_zeros and best < _PLAINLY_CHINESE):
            return name
    if len(close) == 1:
        return close[0]
    if close:
        choices = " or ".join(f"--encoding {_NAMES.get(name, name)}" for name in close)
        raise UnknownEncoding(f"too little text to tell its encoding; give {choices}")
    if has_zeros:
        raise UnknownEncoding("binary data, not text; if it is text after all, give --encoding")
    raise UnknownEncoding("not Chinese text in UTF-8, UTF-16, GB18030 or Big5; give --encoding")


def _readings(sample: bytes, has_zeros: bool) -> list[tuple[float, str]]:
    """The encodings that the sample may be in, with their scores, the best first."""
    wide = _likeliest(sample, _WIDE if has_zeros else _WIDE[:2])
    if has_zeros and wide[0][0] >= _PLAUSIBLE:
        return wide
    # Here a zero byte is damage or padding.
    rest = UTF8_CHINESE.sub(b"", sample.replace(b"\0", b""))
    narrow = _likeliest(rest, (*CHINESE_CODE_PAGES, "utf-8"))
    if has_zeros and narrow[0][0] < _PLAINLY_CHINESE:
        return wide
    return sorted(narrow + wide, key=lambda pair: -pair[0])


def _close_to_the_best(ranked: list[tuple[float, str]], sample: bytes) -> list[str]:
    best = ranked[0][0]
    margin = _MARGIN + 2 / max(len(_NOT_ASCII.findall(sample)), 4)  # Few bytes prove little.
    close = [name for score, name in ranked if best >= _PLAUSIBLE and score > best - margin]
    if "cp950" in close and "big5hkscs" in close:
        close.remove(max(_OTHER_BIG5, key=close.index))
    return close


def _is_open(name: str) -> bool:
    """Whether the name leaves the byte order open."""
    return name in ("utf-16", "utf-32")


def _try(sample: bytes, name: str) -> str:
    return codecs.getincrementaldecoder(name)("newwords-mark").decode(sample)


def _is_mostly_utf8(sample: bytes) -> bool:
    text = _try(sample, "utf-8")
    chinese, faults = len(_HAN.findall(text)), text.count(UNDECODED)
    # A long run is no chance, but may be one line that a site has added to a file in GBK.
    return chinese >= 4 * (faults + 1) or (
        2 * chinese >= faults and bool(UTF8_CHINESE.search(sample))
    )


def _is_utf8(sample: bytes) -> bool:
    text = _try(sample, "utf-8")
    if UNDECODED in text or (text.isascii() and not sample.isascii()):
        return False
    # A word or two of GB18030 can be valid UTF-8 for a jumble of Greek, Cyrillic and Arabic.
    return not ("\u0180" <= max(text, default="") < "\u0800" and _score(sample, "gb18030") >= 1)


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


def without_cut_characters(markup: str) -> str:
    """Drops the half of a character that ends a summary which was cut to a number of bytes."""
    return _CUT_CHARACTER.sub("", markup)


def for_markup_parser(markup: str) -> str:
    """Valid Unicode, with `UNDECODED_IN_MARKUP` for the bytes that did not decode."""
    return without_cut_characters(markup).replace(UNDECODED, UNDECODED_IN_MARKUP)


def decode_chunks(
    chunks: Iterable[bytes], encoding: str | None, declared: str | None = None
) -> Iterator[str]:
    """The text of `chunks`, with every kind of line end as `\\n`. `declared` is a server's word."""
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    for piece in _decode(iter(chunks), encoding, [declared] if declared else []):
        if text := line_ends.decode(piece):
            yield text
    if text := line_ends.decode("", final=True):
        yield text


def _decode(chunks: Iterator[bytes], given: str | None, declared: list[str]) -> Iterator[str]:
    start = True
    for chunk in chunks:
        name = None
        if start:
            if found := _DECLARED.search(chunk, 0, 4096):
                declared = [*declared, found[1].decode()]
            name = marked_encoding(chunk) or _seven_bit(chunk, [given] if given else declared)
        # ASCII reads the same in all other encodings, so the choice waits for other bytes.
        # UTF-16 can look like ASCII, but not with a line end and no zero byte.
        if not name and chunk.isascii() and not (start and _may_be_wide(chunk, given)):
            start = False
            yield chunk.decode("ascii")
            continue
        while name is None:
            try:
                name = detect_encoding(chunk, given=given, declared=declared)
            except UnknownEncoding as error:
                if len(chunk) > 4 * SAMPLE_BYTES or not (more := next(chunks, b"")):
                    raise Unreadable(str(error)) from error
                chunk += more
        decoder = decoder_for(name)
        try:
            yield decoder.decode(_guard(chunk, name)).removeprefix("\ufeff")
            for later in chunks:
                yield decoder.decode(_guard(later, name))
            if name in CHINESE_CODE_PAGES:  # Or they drop what follows a fault in the last bytes.
                yield decoder.decode(b"    ")[:-4]
            yield decoder.decode(b"", final=True)
        except UnicodeError as error:  # Some codecs take no error handler.
            raise Unreadable(f"not text in {name}; give --encoding") from error


def _seven_bit(chunk: bytes, labels: list[str]) -> str | None:
    names = (canonical(label) for label in labels if is_encoding(label) and chunk.isascii())
    return next((name for name in names if name.startswith(_SEVEN_BIT)), None)


def _may_be_wide(chunk: bytes, given: str | None) -> bool:
    return b"\0" in chunk[:SAMPLE_BYTES] or canonical(given or "utf-8").startswith("utf-16")


def _guard(chunk: bytes, name: str) -> bytes:
    """Spoils UTF-8 that was appended to a legacy file, which would decode as wrong characters."""
    return UTF8_CHINESE.sub(b"\xff\xff ", chunk) if name in CHINESE_CODE_PAGES else chunk
