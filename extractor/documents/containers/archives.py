"""ZIP archives, and what else the readers of binary files share."""

import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from posixpath import dirname, join, normpath
from tempfile import TemporaryFile
from typing import IO
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from extractor.documents.containers.files import CHUNK_BYTES, Expansion
from extractor.documents.model import Unreadable
from extractor.encoding_detection import detect_encoding

_ENCRYPTED, _NAME_IS_UTF8 = 0x1, 0x800
_DEEPEST_ELEMENT = 500


@contextmanager
def seekable(chunks: Iterable[bytes]) -> Iterator[IO[bytes]]:
    """For a file that has its index at the end: the chunks may come from a pipe or an archive."""
    try:
        with TemporaryFile() as copy:
            copy.writelines(chunks)
            yield copy
    except OSError as error:
        raise Unreadable(f"cannot copy it to the temporary folder: {error.strerror}") from error


@contextmanager
def read_by(module: str, what: str) -> Iterator[None]:
    """Turns the absence or the failure of the library `module` into a refusal."""
    if find_spec(module) is None:
        raise Unreadable(
            f"reading {what} needs the extra `tables`:"
            " in the project's folder, pip install '.[tables]'"
        )
    try:
        yield
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # A damaged file fails in many ways.
        raise Unreadable(f"cannot read this as {what}, or not all: {error!s:.100}") from error


class Archive:
    def __init__(self, file: IO[bytes], expansion: Expansion) -> None:
        self.file, self.expansion = file, expansion
        try:
            self._zip = zipfile.ZipFile(file)
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise Unreadable("this is a ZIP archive or an Office file that is damaged") from error
        members = [each for each in self._zip.infolist() if not each.filename.endswith("/")]
        self._members: dict[str, zipfile.ZipInfo] = {}
        for name, member in sorted(zip(_names(members), members, strict=True), key=lambda m: m[0]):
            while name in self._members:  # An archive that was appended to can have a name twice.
                name = join(dirname(name), f"+{name.rpartition('/')[2]}")
            self._members[name] = member
        self.names = self._members.keys()
        self._is_counted = False

    def count_as_unpacked(self) -> None:
        self.expansion.add(sum(member.file_size for member in self._members.values()))
        self._is_counted = True

    def chunks(self, name: str) -> Iterator[bytes]:
        if (member := self._members.get(name)) is None:
            raise Unreadable(f"its part {name!r} is missing")
        if member.flag_bits & _ENCRYPTED:
            raise Unreadable("it is locked with a password; unpack it")
        with read_by("zipfile", "a ZIP archive"), self._zip.open(member) as file:
            while chunk := file.read(CHUNK_BYTES):
                self.expansion.add(0 if self._is_counted else len(chunk))
                yield chunk

    def events(self, name: str) -> Iterator[tuple[bool, str, Element]]:
        """Each start and end of an element in an XML member: whether it ends, and its name."""
        parser: XMLPullParser[Element] = XMLPullParser(["start", "end"])
        parents: list[Element] = []
        try:
            for chunk in self.chunks(name):
                if b"<!ENTITY" in chunk:
                    raise Unreadable(f"its part {name!r} declares entities")
                parser.feed(chunk)
                for event, element in parser.read_events():  # type: ignore[misc]
                    assert isinstance(element, Element)
                    yield event == "end", element.tag.rpartition("}")[2], element
                    if event == "start":
                        parents.append(element)
                    elif parents.pop() is not None and parents:
                        del parents[-1][:]  # So that memory does not grow with the file.
                    if len(parents) > _DEEPEST_ELEMENT:
                        raise Unreadable(f"its part {name!r} is nested too deeply")
            parser.close()
        except (ParseError, LookupError, ValueError) as error:
            raise Unreadable(f"its part {name!r} is damaged: {error}") from error

    def attributes(self, name: str, tag: str) -> list[dict[str, str]]:
        """Those of each element `tag` in an XML member, without their namespaces."""
        return [
            {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
            for ends, found, element in self.events(name)
            if ends and found == tag
        ]


def linked(member: str, target: str) -> str:
    """The name of the member that `member` refers to as `target`."""
    return normpath(join("/", dirname(member), unquote(target))).lstrip("/")


def _names(members: list[zipfile.ZipInfo]) -> list[str]:
    """Windows writes names in its own code page, which `zipfile` takes for an American one."""
    unmarked = {
        number: member.filename.encode("cp437", "replace")
        for number, member in enumerate(members)
        if not member.flag_bits & _NAME_IS_UTF8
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
