"""Decodes text piece by piece."""

import io
import re
from collections.abc import Iterable, Iterator

from extractor.documents.model import Unreadable
from extractor.encoding_detection import (
    CHINESE_CODE_PAGES,
    SAMPLE_BYTES,
    UNDECODED,
    UTF8_CHINESE,
    UnknownEncoding,
    canonical,
    decoder_for,
    detect_encoding,
    is_encoding,
    marked_encoding,
)

UNDECODED_REASON = "has bytes that are not in the encoding of the rest; mend or delete them"
# For parsers that take only valid Unicode. A noncharacter: valid in XML, and in no real text.
UNDECODED_IN_MARKUP = "\ufdd0"

_DECLARED = re.compile(
    rb"""<(?:meta|\?xml)\b[^<>]{0,200}?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I
)
# These write every character with the bytes of ASCII.
_SEVEN_BIT = ("hz", "iso2022", "utf-7")
_CUT_CHARACTER = re.compile(
    rf"{UNDECODED}(?<=[^<>\"{UNDECODED}]{UNDECODED})"
    r"(?=\s?(?:\.{2,}|…|&hellip;|&#8230;|\[(?:\.\.\.|…|&)|\]\]>|<|&lt;|\"\s*[,}]))"
)


def without_cut_characters(markup: str) -> str:
    """Drops the half of a character that ends a summary which was cut to a number of bytes."""
    return _CUT_CHARACTER.sub("", markup)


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
