"""What reading gives, and what steers it."""

import logging
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Annotated, Any, Literal, NamedTuple, Self

from extractor.documents.prose.microblogs import Spans, blank_marks, find_marks
from extractor.documents.prose.spacing import join_spaced_characters, join_wrapped_lines
from extractor.encoding_detection import is_encoding
from extractor.errors import NewwordsError
from extractor.folding import HAN
from extractor.radicals import without_radicals
from extractor.schema import Condition, Positive
from extractor.zones import Zone

CHINESE = re.compile(f"[{HAN}]")
# A text without these, and with few lines and spaces, is prose as it is. Most headlines are.
_MAY_CHANGE = re.compile("[\\[@＠§\u3000\u2e80-\u2fd5]")

InputFormat = Literal["text", "markdown", "html", "json", "csv", "tsv", "feed", "xml"]
Split = Literal["file", "paragraph", "line"]
Dates = Literal["auto", "ymd", "dmy", "mdy", "ignore"]
Ids = Literal["auto", "ignore"]
Repeats = Literal["drop", "count"]
Markup = Literal["auto", "html", "none"]

# The files that are read from a folder, and the format that each one's name suggests.
SUFFIXES: dict[str, InputFormat | None] = {
    **dict.fromkeys((".json", ".jsonl", ".ndjson", ".jl"), "json"),
    **dict.fromkeys((".html", ".htm", ".shtml", ".xhtml"), "html"),
    **dict.fromkeys((".rss", ".atom"), "feed"),
    ".xml": "xml",
    **dict.fromkeys((".tsv", ".tab"), "tsv"),
    ".csv": "csv",
    **dict.fromkeys((".md", ".markdown"), "markdown"),
    # These say too little: a spreadsheet's "Unicode text" is a table in a .txt file.
    **dict.fromkeys((".txt", ".text", ".utf8", ""), None),
    # These are told by their first bytes.
    **dict.fromkeys((".srt", ".vtt", ".ass", ".ssa"), None),
    **dict.fromkeys((".xlsx", ".xlsm", ".parquet", ".docx", ".epub", ".zip"), None),
}


@dataclass(slots=True)
class Document:
    text: str
    id: str | None = None
    """Only an id that the input gave."""
    title: str = ""
    url: str | None = None
    source: str | None = None
    published: datetime | None = None
    """Always with a zone."""
    place: str = ""
    """Where it was read, such as `news.jsonl:12`."""
    warning: str | None = None
    """What could not be read, though the document could."""
    note: str | None = field(default=None, compare=False)
    """What the user should know, once for all the documents that it is true of."""
    former_text: str | None = field(default=None, compare=False)
    """The text as release 0.1.0 read it, if that differs. A lexicon may know it by that."""
    occasion: str | None = field(default=None, compare=False)
    """What tells it from other documents with the same text, if those are all to be counted."""
    verbatim: bool = False
    """Whether `content` must be the text exactly as it is."""
    _content: tuple[str, str, str] | None = field(
        default=None, init=False, compare=False, repr=False
    )
    """The title and text for which `content` was last worked out, and the result."""

    @property
    def title_and_text(self) -> str:
        """A title that already heads the text is not repeated."""
        if not self.title or self.text.partition("\n")[0] == self.title:
            return self.text
        return f"{self.title}\n{self.text}"

    @property
    def content(self) -> str:
        """What is analysed: `title_and_text` with the same offsets, but as running prose.

        Wrapped lines and spaced characters are joined, and handles and emoticon codes are blank.
        """
        if self.verbatim:
            return self.title_and_text
        kept = self._content
        if kept is None or kept[0] is not self.title or kept[1] is not self.text:
            content = self.title_and_text
            if content.count("\n") > 1 or content.count(" ") > 4 or _MAY_CHANGE.search(content):
                content = blank_marks(*self.as_prose())
            kept = self._content = self.title, self.text, content
        return kept[2]

    def as_prose(self) -> tuple[str, Spans]:
        """`title_and_text` joined, and its marks."""
        whole, body_start = without_radicals(self.title_and_text), len(self.title)
        joined = join_spaced_characters(join_wrapped_lines(whole[body_start:]))
        if body_start:
            joined = join_spaced_characters(whole[:body_start]) + joined
        return joined, find_marks(joined)


@dataclass(frozen=True, slots=True)
class Refusal:
    """A part of the input that was left out, and why."""

    place: str
    reason: str

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}"


class Note(NamedTuple):
    """What the user should know of an input as a whole, such as a guess about it."""

    place: str
    message: str
    is_warning: bool = False

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


Record = dict[str, Any]
Tell = Callable[[Note], None]
Items = Iterator[Document | Refusal]


def log_note(note: Note) -> None:
    logging.getLogger(__name__).warning("%s", note)


class InputError(NewwordsError):
    """Input that cannot be read, where there is no rest to go on with."""

    def __init__(self, place: str, reason: str) -> None:
        super().__init__(place, reason)
        self.place = place
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}"


@dataclass(frozen=True, kw_only=True)
class InputSettings:
    """The section `input`; `config/defaults/input.yaml` explains each setting."""

    format: InputFormat | None = None
    encoding: Annotated[str, Condition(is_encoding, "an encoding, such as gb18030")] | None = None
    split: Split = "file"
    text_field: str | tuple[str, ...] | None = None
    date_field: str | None = None
    dates: Dates = "auto"
    ids: Ids = "auto"
    repeats: Repeats = "drop"
    timezone: Zone = "Asia/Shanghai"
    markup: Markup = "auto"
    source: str | None = None
    keep_empty: bool = False
    max_document_length: Positive = 2_000_000
    max_record_length: Positive = 16_000_000
    max_nesting: Positive = 500
    max_expansion: Positive = 250

    cuts_long_texts = False  # No setting: see `LongTextSettings`.

    @property
    def text_fields(self) -> tuple[str, ...]:
        named = self.text_field or ()
        return (named,) if isinstance(named, str) else named

    def without_field_names(self) -> Self:
        """For records that we build ourselves, out of input that has no fields."""
        return replace(self, text_field=None, date_field=None)

    def past(self, limit: str, what: str, unit: str = "characters") -> str:
        """The reason for refusing `what`, which is past the setting named `limit`."""
        return f"{what} has more than {getattr(self, limit):,} {unit} (setting input.{limit})"


class LongTextSettings(InputSettings):
    """For a reader that cuts texts into passages. A plain file of any length comes in pieces."""

    cuts_long_texts = True

    @classmethod
    def of(cls, settings: InputSettings) -> Self:
        longest = max(settings.max_document_length, settings.max_record_length)
        return replace(cls(**vars(settings)), max_document_length=longest)
