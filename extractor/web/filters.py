"""The filters of `newwords words`, as a query string."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field, TypeAdapter, WithJsonSchema, model_validator
from pydantic_core import PydanticCustomError

from extractor.lexicon.queries.exports import Target
from extractor.lexicon.rows import DATED_SORTS, CoinedEntry, EmergingEntry, Entry, Sort
from extractor.library.lexicon import Lexicon
from extractor.moments import parse_last_moment, parse_moment
from extractor.results import Kind
from extractor.web.charts import By

MAX_OFFSET = 10_000_000


@dataclass(frozen=True)
class WordPage:
    total: int
    """How many entries pass the filters, on all pages together."""
    words: Sequence[EmergingEntry | CoinedEntry | Entry]


def _moment(parse: Callable[[str], date], given: Any) -> Any:
    if not isinstance(given, str):
        return given
    try:
        return parse(given)
    except ValueError as error:
        # Pydantic also reads a day in Unix seconds.
        with suppress(ValueError):
            return TypeAdapter(date).validate_python(given)
        raise PydanticCustomError("moment", "{cause}", {"cause": str(error)}) from None


def _split_at_commas(given: list[str]) -> list[str]:
    return [part.strip() for value in given for part in value.split(",")]


_AS_TEXT = WithJsonSchema({"type": "string"})
Moment = Annotated[datetime | date, BeforeValidator(partial(_moment, parse_moment)), _AS_TEXT]
LastMoment = Annotated[
    datetime | date, BeforeValidator(partial(_moment, parse_last_moment)), _AS_TEXT
]
Kinds = Annotated[
    list[Kind],
    BeforeValidator(_split_at_commas),
    Field(description="Only these kinds: repeated, or separated by commas."),
]


class _Query(BaseModel):
    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, given: dict[str, Any]) -> dict[str, Any]:
        """A form sends its empty fields too."""
        return {name: value for name, value in given.items() if value not in ("", [""])}


class OverviewChoices(_Query):
    by: By | None = None
    show: Literal["common", "names"] | None = None
    as_of: Moment | None = None


class ReviewChoices(_Query):
    status: Literal["candidate", "accepted"] = "candidate"
    kind: Kinds = Field([])
    offset: int = Field(0, ge=0, le=MAX_OFFSET)


class FeedFilters(_Query):
    kind: Kinds = Field([])
    as_of: Moment | None = Field(None, description="The day to look back from.")
    limit: int = Field(50, ge=1, le=200)


class ChangeFilters(_Query):
    since: Moment | None = Field(None, description="From then on, by the clock: 1d, 12h or a date.")
    cursor: str | None = Field(
        None,
        description="The last answer's, which overrides since; start gives all accepted words.",
    )
    net: bool = Field(True, description="false keeps the events of a word that came and went.")


class Filters(_Query):
    status: Literal["candidate", "accepted", "rejected", "all"] = "accepted"
    sort: Sort = Field(
        "score",
        description="newest is by first sighting; emerging lists only what has just come into use; "
        "coined puts the likeliest recent coinages first.",
    )
    kind: Kinds = Field([])
    prefix: str | None = Field(None, description="Only words that begin so.")
    contains: str | None = Field(None, description="Only words that have this anywhere.")
    since: Moment | None = Field(
        None, description="Only words first seen then or later: 2024-03-05, 2024-03-05T08:00 or 7d."
    )
    until: LastMoment | None = Field(
        None, description="Only words first seen by the end of that day or month."
    )
    accepted_since: Moment | None = Field(None, description="Only words accepted then or later.")
    accepted_until: LastMoment | None = Field(
        None, description="Only words accepted by the end of that day or month."
    )
    source: str | None = Field(None, description="Only words with this among their main sources.")
    as_of: Moment | None = Field(
        None, description="For emerging and trending: the day to look back from."
    )
    offset: int = Field(0, ge=0, le=MAX_OFFSET)


class PageFilters(Filters):
    limit: int = Field(50, ge=1, le=1000)

    def page(self, lexicon: Lexicon) -> WordPage:
        if self.sort in (*DATED_SORTS, "coined"):
            rising = lexicon.words(**self.model_dump(exclude={"offset", "limit"}), limit=None)
            return WordPage(len(rising), rising[self.offset : self.offset + self.limit])
        words = lexicon.words(**self.model_dump())
        counted = self.model_dump(exclude={"sort", "as_of", "offset", "limit"})
        if self.sort == "accepted":
            if self.status not in ("accepted", "all"):
                return WordPage(0, words)
            counted["status"] = "accepted"
        return WordPage(lexicon.count(**counted), words)


class ExportFilters(Filters):
    to: Target
    terms: bool = Field(True, description="false leaves out the compound terms.")
    limit: int | None = Field(None, ge=1, le=MAX_OFFSET)
