"""The filters of `newwords words`, as a query string."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from pydantic import BaseModel, Field, model_validator

from extractor.lexicon import Lexicon
from extractor.lexicon.queries.exports import Target
from extractor.lexicon.rows import Entry, Sort
from extractor.results import Kind

MAX_OFFSET = 10_000_000


@dataclass(frozen=True)
class WordPage:
    total: int
    """How many entries pass the filters, on all pages together."""
    words: list[Entry]


class Filters(BaseModel):
    status: Literal["candidate", "accepted", "rejected", "all"] = "accepted"
    sort: Sort = Field("score", description="newest is by first sighting.")
    kind: list[Kind] = Field([], description="Only these kinds. May be repeated.")
    prefix: str | None = Field(None, description="Only words that begin so.")
    since: date | None = Field(None, description="Only words first seen on this day or later.")
    as_of: date | None = Field(None, description="For trending: the day to look back from.")
    offset: int = Field(0, ge=0, le=MAX_OFFSET)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, given: dict[str, Any]) -> dict[str, Any]:
        """A form sends its empty fields too."""
        return {name: value for name, value in given.items() if value not in ("", [""])}


class PageFilters(Filters):
    limit: int = Field(50, ge=1, le=1000)

    def page(self, lexicon: Lexicon) -> WordPage:
        if self.sort == "trending":
            rising = lexicon.words(**self.model_dump(exclude={"offset", "limit"}), limit=None)
            return WordPage(len(rising), rising[self.offset : self.offset + self.limit])
        words = lexicon.words(**self.model_dump())
        counted = self.model_dump(include={"status", "kind", "prefix", "since"})
        if self.sort == "accepted":
            if self.status not in ("accepted", "all"):
                return WordPage(0, words)
            counted["status"] = "accepted"
        return WordPage(lexicon.count(**counted), words)


class ExportFilters(Filters):
    to: Target
    terms: bool = Field(True, description="false leaves out the compound terms.")
    limit: int | None = Field(None, ge=1, le=MAX_OFFSET)
