"""What reading gives, and what steers it."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Literal, Self

from extractor.errors import NewwordsError
from extractor.folding import HAN
from extractor.schema import Check, Positive
from extractor.zones import Zone

CHINESE = re.compile(f"[{HAN}]")

InputFormat = Literal["text", "html", "json", "csv", "tsv", "feed"]
Split = Literal["file", "paragraph", "line"]
Dates = Literal["auto", "ymd", "dmy", "mdy", "ignore"]
Markup = Literal["auto", "html", "none"]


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

    @property
    def content(self) -> str:
        """The title and the text; a title that already heads the text is not repeated."""
        if not self.title or self.text.partition("\n")[0] == self.title:
            return self.text
        return f"{self.title}\n{self.text}"


@dataclass(frozen=True, slots=True)
class Refusal:
    """A part of the input that was left out, and why."""

    place: str
    reason: str

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}"


class InputError(NewwordsError):
    """Input that cannot be read, where there is no rest to go on with."""

    def __init__(self, place: str, reason: str) -> None:
        super().__init__(place, reason)
        self.place = place
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}"


class Unreadable(Exception):
    """A cause without a place, which whoever catches it adds."""


def is_encoding(name: str) -> bool:
    try:
        b"a\0\0\0".decode(name, "ignore")
    except (LookupError, ValueError):
        return False
    return True


@dataclass(frozen=True, kw_only=True)
class InputSettings:
    """The section `input`; `config/defaults/input.yaml` explains each setting."""

    format: InputFormat | None = None
    encoding: Annotated[str, Check(is_encoding, "an encoding, such as gb18030")] | None = None
    split: Split = "file"
    text_field: str | None = None
    date_field: str | None = None
    dates: Dates = "auto"
    timezone: Zone = "Asia/Shanghai"
    markup: Markup = "auto"
    source: str | None = None
    keep_empty: bool = False
    max_document_length: Positive = 2_000_000
    max_record_length: Positive = 16_000_000
    max_nesting: Positive = 500
    max_expansion: Positive = 250

    def without_field_names(self) -> Self:
        """For records that we build ourselves, out of input that has no fields."""
        return replace(self, text_field=None, date_field=None)

    def past(self, limit: str, what: str, unit: str = "characters") -> str:
        """The reason for refusing `what`, which is past the setting named `limit`."""
        return f"{what} has more than {getattr(self, limit):,} {unit} (setting input.{limit})"
