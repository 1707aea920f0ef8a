"""ZIP archives, and what else the readers of binary files share."""

import lzma
import zipfile
import zlib
from bz2 import BZ2Decompressor
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from functools import partial
from itertools import chain
from posixpath import basename, dirname, join, normpath
from tempfile import TemporaryFile
from typing import IO
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from extractor.documents.containers.files import CHUNK_BYTES, Expansion, streams
from extractor.encoding_detection import detect_encoding
from extractor.errors import Unreadable

_ENCRYPTED, _END_IS_MARKED, _NAME_IS_UTF8 = 0x1, 0x2, 0x800
_MOST_LZMA_MEMORY = 1 << 29
_DEEPEST_ELEMENT = 500


@contextmanager
def seekable(chunks: Iterable[bytes]) -> Iterator[IO[bytes]]:
    """For a file that has its index at the end: the chunks may come from a pipe or an archive."""
    try:
        with TemporaryFile() as file:
            file.writelines(chunks)
            yield file
    except OSError as error:
        raise Unreadable(f"cannot copy it to the temporary folder: {error.strerror}") from error


@contextmanager
def read_as(what: str) -> Iterator[None]:
    """Turns the failure of a library into a refusal."""
    try:
        yield
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # A damaged file fails in many ways.
        raise Unreadable(f"cannot read this as {what}, or not all: {error!s:.100}") from error


class Archive:
    def __init__(self, file: IO[bytes], expansion: Expansion) -> None:
        self.expansion = expansion
        try:
            self._zip = zipfile.ZipFile(file)
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise Unreadable("this is a ZIP archive or an Office file that is damaged") from error
        members = [each for each in self._zip.infolist() if not each.filename.endswith("/")]
        self._members: dict[str, zipfile.ZipInfo] = {}
        for name, member in sorted(zip(_names(members), members, strict=True), key=lambda m: m[0]):
            while name in self._members:  # An archive that was appended to can have a name twice.
                name = join(dirname(name), f"+{basename(name)}")
            self._members[name] = member
        self.names = self._members.keys()
        # Office and the readers of books ignore case.
        self._in_lower_case = {name.lower(): member for name, member in self._members.items()}

    def has(self, name: str) -> bool:
        return name.lower() in self._in_lower_case

    def chunks(self, name: str) -> Iterator[bytes]:
        if (member := self._members.get(name, self._in_lower_case.get(name.lower()))) is None:
            raise Unreadable(f"its part {name!r} is missing")
        if member.flag_bits & _ENCRYPTED:
            raise Unreadable("it is locked with a password; unpack it")
        is_dense = member.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
        with read_as("a ZIP archive"):
            for chunk in self._in_small_pieces(member) if is_dense else self._read(member):
                self.expansion.add(len(chunk))
                yield chunk

    def _read(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        with self._zip.open(member) as file:
            yield from iter(partial(file.read, CHUNK_BYTES), b"")

    def _in_small_pieces(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        """`zipfile` unpacks bzip2 and LZMA without a limit, so it is asked for the packed bytes."""
        stored = copy(member)
        stored.compress_type, stored.file_size = zipfile.ZIP_STORED, member.compress_size
        del stored.CRC
        packed, checksum = self._read(stored), 0
        if member.compress_type == zipfile.ZIP_BZIP2:
            pieces = streams(packed, BZ2Decompressor)
        else:  # With the header of an .lzma file in place of ZIP's.
            size = -1 if member.flag_bits & _END_IS_MARKED else member.file_size
            first = next(packed)
            first = first[4:9] + size.to_bytes(8, "little", signed=True) + first[9:]
            decompressor = partial(lzma.LZMADecompressor, lzma.FORMAT_ALONE, _MOST_LZMA_MEMORY)
            pieces = streams(chain([first], packed), decompressor)
        for piece in pieces:
            checksum = zlib.crc32(piece, checksum)
            yield piece
        if checksum != member.CRC:
            raise Unreadable("it is damaged: its checksum is wrong")

    def events(self, name: str) -> Iterator[tuple[bool, str, Element]]:
        """Each start and end of an element in an XML member: whether it ends, and its name."""
        parser: XMLPullParser[Element] = XMLPullParser(["start", "end"])
        parents: list[Element] = []
        try:
            for chunk in chain(self.chunks(name), [b""]):
                if b"<!ENTITY" in chunk:
                    raise Unreadable(f"its part {name!r} declares entities")
                # Expat 2.6 may hold events back until it is closed.
                parser.feed(chunk) if chunk else parser.close()
                for event, element in parser.read_events():  # type: ignore[misc]
                    assert isinstance(element, Element)
                    yield event == "end", element.tag.rpartition("}")[2], element
                    if event == "start":
                        parents.append(element)
                    elif parents.pop() is not None and parents:
                        del parents[-1][:]  # So that memory does not grow with the file.
                    if len(parents) > _DEEPEST_ELEMENT:
                        raise Unreadable(f"its part {name!r} is nested too deeply")
        except (ParseError, LookupError, ValueError) as error:
            raise Unreadable(f"its part {name!r} is damaged: {error}") from error

    def attributes(self, name: str, tag: str) -> list[dict[str, str]]:
        """Those of each element `tag` in an XML member, without their namespaces."""
        return [
            {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
            for ends, found, element in self.events(name)
            if ends and found == tag
        ]

    def links(self, name: str) -> dict[str, str]:
        """The members that a part of an Office file refers to, by their ids."""
        links = self.attributes(f"{dirname(name)}/_rels/{basename(name)}.rels", "Relationship")
        return {each.get("Id", ""): linked(name, each.get("Target", "")) for each in links}


def attribute(element: Element, name: str) -> str:
    """In whichever namespace."""
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), "")


def linked(member: str, target: str) -> str:
    """The name of the member that `member` refers to as `target`."""
    return normpath(join("/", dirname(member), unquote(target))).lstrip("/")


def _names(members: list[zipfile.ZipInfo]) -> list[str]:
    """Windows writes names in its own code page, which `zipfile` takes for an American one."""
    unmarked = {
        number: member.filename.encode("cp437", "replace")
        for number, member in enumerate(members)
        if not member.flag_bits & _NAME_IS_UTF8
        # From Python 3.12 on, it takes the name from the field for a Unicode path.
        and member.filename == zipfile.ZipInfo(member.orig_filename).filename
    }
    encoding = "gb18030"
    with suppress(ValueError):
        encoding = detect_encoding(b"\n".join([*unmarked.values(), b""]))
    return [
        (unmarked[n].decode(encoding, "replace") if n in unmarked else member.filename)
        .replace("\\", "/")
        .replace("\n", " ")
        for n, member in enumerate(members)
    ]
