"""Files, folders, gzip and standard input as streams of text, in bounded memory."""

import os
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from itertools import chain
from pathlib import Path

from extractor.documents.charsets import decode_chunks
from extractor.documents.model import InputError, InputFormat, InputSettings, Unreadable

PathName = str | os.PathLike[str]
Progress = Callable[[int], None]

STANDARD_INPUT = "-"
SUFFIXES: dict[str, InputFormat | None] = {
    **dict.fromkeys((".json", ".jsonl", ".ndjson", ".jl"), "json"),
    **dict.fromkeys((".html", ".htm", ".shtml", ".xhtml"), "html"),
    **dict.fromkeys((".rss", ".atom", ".xml"), "feed"),
    **dict.fromkeys((".tsv", ".tab"), "tsv"),
    ".csv": "csv",
    # These say too little: a spreadsheet's "Unicode text" is a table in a .txt file.
    **dict.fromkeys((".txt", ".text", ".md", ".utf8", ""), None),
}

_CHUNK_BYTES = 1 << 16
_FREE_EXPANSION_BYTES = 32_000_000
GZIP_MAGIC = b"\x1f\x8b"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_NOT_TEXT = {
    b"PK\x03\x04": "a ZIP archive or an Office file; unpack it, or save it as CSV or text",
    b"\xd0\xcf\x11\xe0\xa1\xb1": "an Office file; save it as CSV or text",
    b"%PDF-": "a PDF file; save it as text",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"PAR1\x15": "a Parquet file; save it as JSON Lines or CSV",
    b"\x40\x15\x00\x00\x44\x43\x53": "a Sogou cell dictionary; convert it to text",
}


def display_name(path: PathName) -> str:
    name = os.fsencode(path).decode(errors="replace")
    return "stdin" if name == STANDARD_INPUT else name


def suffix(path: PathName) -> str:
    return Path(os.fspath(path).lower().removesuffix(".gz")).suffix


def find_files(paths: Iterable[PathName]) -> tuple[list[str], list[str]]:
    """The files to read, in order, and the files of other types that the folders hold."""
    files: list[str] = []
    others: list[str] = []
    for path in [os.fspath(path) for path in paths]:
        if path == STANDARD_INPUT:
            files.append(path)
            continue
        try:
            Path(path).stat()
            if Path(path).is_dir():
                for file in _walk(Path(path), frozenset()):
                    (files if suffix(file) in SUFFIXES else others).append(str(file))
            else:
                files.append(path)
        except OSError as error:
            raise InputError(display_name(error.filename), str(error.strerror)) from error
    return files, others


def _walk(folder: Path, parents: frozenset[Path]) -> Iterator[Path]:
    if (real := folder.resolve()) in parents:
        return
    for entry in sorted(folder.iterdir()):
        if entry.name.startswith((".", "~$", "__MACOSX")):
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
            while chunk := file.read1(_CHUNK_BYTES):  # type: ignore[union-attr]
                if progress:
                    progress(len(chunk))
                yield chunk
    except OSError as error:
        raise Unreadable(error.strerror or str(error)) from error


def text_chunks(chunks: Iterable[bytes], settings: InputSettings) -> Iterator[str]:
    """Bytes, gzipped or not, as text."""
    head, whole = _peek(iter(chunks))
    if head.startswith(GZIP_MAGIC):
        head, whole = _peek(gunzip(whole, settings))
    for magic, what in _NOT_TEXT.items():
        if head.startswith(magic):
            raise Unreadable(f"this is {what}")
    if head[257:262] == b"ustar":
        raise Unreadable("this is a tar archive; unpack it and give the folder")
    yield from decode_chunks(whole, settings.encoding)


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """A first chunk that is long enough to hold any file signature, and all the chunks."""
    head = b""
    while len(head) < 8 and (chunk := next(chunks, b"")):
        head += chunk
    return head, chain([head], chunks)


def gunzip(chunks: Iterable[bytes], settings: InputSettings) -> Iterator[bytes]:
    """Unlike the gzip module, this gives all that precedes a fault, and counts as it goes."""
    inflater = zlib.decompressobj(_GZIP_WINDOW)
    packed = unpacked = 0
    for data in chunks:
        packed += len(data)
        while True:
            if inflater.eof:
                if not (data := data.lstrip(b"\0")):
                    break
                inflater = zlib.decompressobj(_GZIP_WINDOW)
            try:
                chunk = inflater.decompress(data, _CHUNK_BYTES)
            except zlib.error as error:
                raise Unreadable("the gzip data is damaged; the rest was not read") from error
            unpacked += len(chunk)
            if unpacked > max(_FREE_EXPANSION_BYTES, packed * settings.max_expansion):
                reason = settings.past("max_expansion", "unpacked, it", "times its size")
                raise Unreadable(f"{reason}; the rest was not read")
            data = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
            if chunk:
                yield chunk
            elif not data:
                break
    if not inflater.eof:
        raise Unreadable("the gzip data is cut short")


def split_lines(chunks: Iterable[str], limit: int) -> Iterator[tuple[int, str | None]]:
    """Numbered lines without their ends. A line of over `limit` characters is None."""
    number = length = 0
    pieces: list[str] = []
    for chunk in chunks:
        *ended, rest = chunk.split("\n")
        if ended:
            number += 1
            yield number, "".join([*pieces, ended[0]]) if length + len(ended[0]) <= limit else None
            for line in ended[1:]:
                number += 1
                yield number, line if len(line) <= limit else None
            pieces, length = [], 0
        length += len(rest)
        if length <= limit:
            pieces.append(rest)
    if length:
        yield number + 1, "".join(pieces) if length <= limit else None


def join_chunks(chunks: Iterable[str], limit: int) -> str | None:
    """The whole text, or None as soon as it has over `limit` characters."""
    pieces, length = [], 0
    for chunk in chunks:
        if (length := length + len(chunk)) > limit:
            return None
        pieces.append(chunk)
    return "".join(pieces)
