"""The page of a month's or a year's coinages."""

from calendar import monthrange
from datetime import date
from typing import Annotated, NamedTuple, Self

from fastapi import APIRouter, Query, Request, Response

from extractor.lexicon.explanations import is_explained
from extractor.lexicon.rows import Example
from extractor.library.lexicon import Lexicon
from extractor.web.filters import MAX_OFFSET
from extractor.web.rendering import render
from extractor.web.services import Served

router = APIRouter(include_in_schema=False)

_PAGE = 50
_YEAR_OR_MONTH = r"^([12][0-9]{3}(-(0[1-9]|1[0-2]))?)?$"


class Span(NamedTuple):
    """A year such as 2025, or a month such as 2025-03."""

    name: str
    first: date
    last: date

    @classmethod
    def named(cls, name: str) -> Self:
        year, _, month = name.partition("-")
        first, last_month = date(int(year), int(month or 1), 1), int(month or 12)
        return cls(name, first, date(first.year, last_month, monthrange(first.year, last_month)[1]))


@router.get("/coined")
def coined(
    request: Request,
    services: Served,
    period: Annotated[str, Query(pattern=_YEAR_OR_MONTH)] = "",
    offset: Annotated[int, Query(ge=0, le=MAX_OFFSET)] = 0,
) -> Response:
    lexicon = services.lexicon
    months = [each.period for each in lexicon.growth(by="month") if each.documents]
    latest = lexicon.history().last_day if months else date.today()
    span = Span.named(period or str(latest.year))
    ranked = lexicon.words(sort="coined", since=span.first, until=span.last, limit=None)
    return render(
        request,
        "coined",
        span=span,
        years=sorted({month.year for month in months}),
        months=[month for month in months if month.year == span.first.year],
        is_young=bool(months) and lexicon.history(as_of=span.first).is_short,
        rows=[(each, _example(lexicon, each.word)) for each in ranked[offset : offset + _PAGE]],
        offset=offset,
        limit=_PAGE,
        total=len(ranked),
    )


def _example(lexicon: Lexicon, word: str) -> Example | None:
    """One that explains the word, or else the first that is more than the bare word."""
    details = lexicon.show(word)
    return max(
        details.examples if details else (),
        key=lambda e: (is_explained(e.text, e.start, e.end), len(e.text) > e.end - e.start),
        default=None,
    )
