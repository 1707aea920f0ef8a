"""Files, folders, compressed data and standard input as streams of text, in bounded memory."""

import os
import re
import shlex
import sys
import zlib
from bz2 import BZ2Decompressor
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext, suppress
from itertools import chain
from pathlib import Path
from stat import S_ISDIR
from typing import Any

from extractor.documents.model import SUFFIXES, InputError, InputSettings, Refusal
from extractor.encoding_detection import UNDECODED, UNDECODED_REASON, decode_chunks
from extractor.errors import Unreadable

PathName = str | os.PathLike[str]
Progress = Callable[[int], None]

STANDARD_INPUT = "-"

CHUNK_BYTES = 1 << 16
_FREE_EXPANSION_BYTES = 32_000_000
GZIP_MAGIC = b"\x1f\x8b"
ZIP_MAGIC = b"PK\x03\x04"
PARQUET_MAGIC = b"PAR1\x15"
_BZIP2_MAGIC = tuple(b"BZh%d%s" % (n, end) for n in range(1, 10) for end in (b"1AY", b"\x17rE"))
_DECOMPRESSORS: Any = {"gzip": lambda: zlib.decompressobj(wbits=31), "bzip2": BZ2Decompressor}
NOT_TEXT = {
    ZIP_MAGIC: "a ZIP archive or an Office file; unpack it, or save it as CSV or text",
    b"\xd0\xcf\x11\xe0\xa1\xb1": "an old or locked Office file; save it as .docx or .xlsx",
    b"%PDF-": "a PDF file; convert it with: pdftotext FILE",
    b"{\\rtf1": "an RTF file; save it as .docx or text",
    b"Rar!\x1a\x07": "a RAR archive; unpack it",
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive; unpack it",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    PARQUET_MAGIC: "a Parquet file; save it as JSON Lines or CSV",
    b"\x40\x15\x00\x00": "a Sogou cell dictionary; convert it to text",
    b"biptbdsw": "a Baidu dictionary; convert it to text",
}
HIDDEN = re.compile(r"(?:^|/)(?:\.(?!\.?/)|~\$|__MACOSX)")
# The parts of a corpus, and logs that were rotated: news.1, news.jsonl.2.
_SERIAL_NUMBER = re.compile(r"(?:\.\d+)+$")


def display_name(path: PathName) -> str:
    name = os.fsencode(path).decode(errors="replace")
    return "stdin" if name == STANDARD_INPUT else name


def suffix(path: PathName) -> str:
    name = os.fspath(path).lower().removesuffix(".gz").removesuffix(".bz2")
    return Path(_SERIAL_NUMBER.sub("", name)).suffix


def why_not_text(head: bytes, name: str = "FILE") -> str | None:
    """For a kind of file that is known not to be read: what it is, and what to do."""
    if head[257:262] == b"ustar":
        return "a tar archive; unpack it and give the folder"
    what = next((what for magic, what in NOT_TEXT.items() if head.startswith(magic)), None)
    return what and what.replace("FILE", shlex.quote(name))


def find_files(paths: Iterable[PathName]) -> tuple[list[str], list[str]]:
    """The files to read, in order, and the files of other types that the folders hold."""
    files: list[str] = []
    others: list[str] = []
    for path in [os.fspath(path) for path in paths]:
        try:
            if path != STANDARD_INPUT and S_ISDIR(Path(path).stat().st_mode):
                for file in _walk(Path(path), frozenset()):
                    (files if suffix(file) in SUFFIXES else others).append(str(file))
            else:
                files.append(path)
        except OSError as error:
            raise InputError(display_name(error.filename), str(error.strerror)) from error
    return files, others


def passed_over(files: list[str]) -> str:
    """What to say of the files of other types that folders hold."""
    start = f"passed over {len(files):,} file(s) of other types, such as"
    for file in {suffix(file): file for file in reversed(files)}.values():
        with suppress(OSError), Path(file).open("rb") as opened:
            if what := why_not_text(opened.read(300), display_name(file)):
                return f"{start} {display_name(file)}, which is {what}"
    example = Path(display_name(files[0]))
    pattern = f"{shlex.quote(str(example.parent))}/*{shlex.quote(example.suffix)}"
    return f"{start} {example}; to read them, name the files themselves: {pattern}"


def _walk(folder: Path, parents: frozenset[Path]) -> Iterator[Path]:
    if (real := folder.resolve()) in parents:
        return
    for entry in sorted(folder.iterdir()):
        if HIDDEN.match(entry.name):
            continue
        if entry.is_dir():
            yield from _walk(entry, parents | {real})
        elif entry.is_file() or not entry.exists():
            yield entry


def read_chunks(path: PathName, progress: Progress | None = None) -> Iterator[bytes]:
    """The file's bytes as they come, so that a pipe is read while it is still being written."""
    piped = os.fspath(path) == STANDARD_INPUT
    try:
        with nullcontext(sys.stdin.buffer) if piped else Path(path).open("rb") as file:
            while chunk := file.read1(CHUNK_BYTES):  # type: ignore[union-attr]
                if progress:
                    progress(len(chunk))
                yield chunk
    except OSError as error:
        raise Unreadable(error.strerror or str(error)) from error


class Expansion:
    """Counts a file's bytes, and all that is unpacked from them at any depth."""

    def __init__(self, settings: InputSettings) -> None:
        self.settings = settings
        self._packed = self._unpacked = 0

    @property
    def is_too_great(self) -> bool:
        limit = self._packed * self.settings.max_expansion
        return self._unpacked > max(_FREE_EXPANSION_BYTES, limit)

    def packed(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self._packed += len(chunk)
            yield chunk

    def add(self, unpacked: int) -> None:
        self._unpacked += unpacked
        if self.is_too_great:
            reason = self.settings.past("max_expansion", "unpacked, it", "times its size")
            raise Unreadable(f"{reason}; the rest was not read")


def unpack(chunks: Iterable[bytes], expansion: Expansion) -> tuple[bytes, Iterator[bytes]]:
    """Bytes, compressed or not: a first chunk that holds any file signature, and all the chunks."""
    head, whole = _peek(iter(chunks))
    if head.startswith(GZIP_MAGIC):
        return _peek(_decompress(whole, "gzip", expansion))
    if head.startswith(_BZIP2_MAGIC):
        return _peek(_decompress(whole, "bzip2", expansion))
    return head, whole


def text_chunks(chunks: Iterable[bytes], settings: InputSettings) -> Iterator[str]:
    """Bytes, compressed or not, as text."""
    expansion = Expansion(settings)
    head, whole = unpack(expansion.packed(chunks), expansion)
    if what := why_not_text(head):
        raise Unreadable(f"this is {what}")
    yield from decode_chunks(whole, settings.encoding)


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    head = b""
    while len(head) < 8 and (chunk := next(chunks, b"")):
        head += chunk
    return head, chain([head], chunks)


def _decompress(chunks: Iterable[bytes], form: str, expansion: Expansion) -> Iterator[bytes]:
    """Gives all that precedes a fault."""
    try:
        for chunk in streams(chunks, _DECOMPRESSORS[form]):
            expansion.add(len(chunk))
            yield chunk
    except EOFError as error:
        raise Unreadable(f"the {form} data is cut short") from error
    except (OSError, zlib.error) as error:
        raise Unreadable(f"the {form} data is damaged; the rest was not read") from error


def streams(chunks: Iterable[bytes], new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """Unpacks in small pieces. `bz2.open` would take a damaged later stream for padding."""
    decompressor = new_decompressor()
    for data in chunks:
        piece = b""
        while data or (piece and not decompressor.eof):
            if decompressor.eof:
                if not (data := data.lstrip(b"\0\r\n \x1a")):
                    break
                decompressor = new_decompressor()
            if piece := decompressor.decompress(data, CHUNK_BYTES):
                yield piece
            unread = "unused_data" if decompressor.eof else "unconsumed_tail"
            data = getattr(decompressor, unread, b"")
    if not decompressor.eof:
        raise EOFError("it is cut short")


def split_lines(chunks: Iterable[str], limit: int) -> Iterator[tuple[int, str | None]]:
    """Numbered lines without their ends. A line of over `limit` characters is None.

    Of thousands of empty lines in a row, only some are given.
    """
    number = length = 0
    pieces: list[str] = []
    for chunk in chunks:
        left_out = 0
        if len(chunk) > CHUNK_BYTES // 16 and chunk.isspace() and chunk.count("\n") > 2:
            left_out = chunk.count("\n") - 2
            chunk = chunk.partition("\n")[0] + "\n\n" + chunk.rpartition("\n")[2]
        *ended, rest = chunk.split("\n")
        if ended:
            number += 1
            yield number, "".join([*pieces, ended[0]]) if length + len(ended[0]) <= limit else None
            for line in ended[1:]:
                number += 1
                yield number, line if len(line) <= limit else None
            pieces, length = [], 0
        number += left_out
        length += len(rest)
        if length <= limit:
            pieces.append(rest)
    if length:
        yield number + 1, "".join(pieces) if length <= limit else None


def sound_lines(
    chunks: Iterable[str], name: str, settings: InputSettings
) -> Iterator[tuple[int, str] | Refusal]:
    """Numbered lines, and refusals in place of those that are too long or did not decode."""
    for number, line in split_lines(chunks, settings.max_record_length):
        if line is None:
            yield Refusal(f"{name}:{number}", settings.past("max_record_length", "the line"))
        elif UNDECODED in line:
            yield Refusal(f"{name}:{number}", f"the line {UNDECODED_REASON}")
        else:
            yield number, line


def read_up_to(chunks: Iterator[str], limit: int) -> str:
    """The whole text, or as soon as it has over `limit` characters, what was read of it."""
    pieces, length = [], 0
    while length <= limit and (chunk := next(chunks, "")):
        length += len(chunk)
        pieces.append(chunk)
    return "".join(pieces)


def read_whole(chunks: Iterator[str], what: str, settings: InputSettings) -> str:
    if len(text := read_up_to(chunks, settings.max_record_length)) > settings.max_record_length:
        raise Unreadable(settings.past("max_record_length", what))
    return text
