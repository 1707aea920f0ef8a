"""The JSON API. The docstrings become its OpenAPI description."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel, ConfigDict, Field

from extractor.lexicon.queries import exports
from extractor.lexicon.rows import (
    ChangeList,
    Check,
    DayCount,
    Decision,
    Entry,
    Example,
    Opinion,
    Period,
    SourceCount,
)
from extractor.library.selection import select
from extractor.results import Kind
from extractor.web.articles import MAX_CHARACTERS, Extraction
from extractor.web.filters import ChangeFilters, ExportFilters, PageFilters, WordPage
from extractor.web.parameters import WarningRoute
from extractor.web.services import Health, Served

router = APIRouter(prefix="/api", route_class=WarningRoute)

_TEXT = "text/plain; charset=utf-8"
_DOWNLOADS = {
    "rime": ("newwords.dict.yaml", _TEXT),
    "sogou": ("newwords.sogou.txt", "text/plain; charset=gbk"),
    "csv": ("newwords.csv", "text/csv; charset=utf-8"),
    "jsonl": ("newwords.jsonl", "application/jsonl"),
}


@dataclass(frozen=True, kw_only=True)
class Word(Entry):
    """The row of `newwords show --format jsonl`."""

    decided_by: str
    reason: str
    checks: tuple[Check, ...]
    history: tuple[DayCount, ...]
    examples: tuple[Example, ...]
    opinion: Opinion | None
    in_use_by: date | None
    sources: tuple[SourceCount, ...]


class Ruling(BaseModel):
    model_config = ConfigDict(extra="forbid")

    words: list[str] = Field(max_length=10_000)
    decision: Literal["accept", "reject", "undo"]
    kind: Kind | None = Field(None, description="With accept: the kind to give the words.")


class Article(BaseModel):
    model_config = ConfigDict(extra="forbid")

    text: str = Field(max_length=MAX_CHARACTERS)
    explain: bool = Field(False, description="Add the detections and merges.")


@router.get("/stats")
def stats(services: Served) -> Health:
    """The counts of documents and words, the running workers, the latest refusals and gaps."""
    return services.health()


@router.get("/growth")
def growth(services: Served, by: Literal["day", "week", "month"] = "day") -> list[Period]:
    """Documents, candidates and accepted words for each period that has any, oldest first."""
    return services.lexicon.growth(by=by)


@router.get("/words")
def words(services: Served, filters: Annotated[PageFilters, Query()]) -> WordPage:
    """A page of entries, and how many there are in all."""
    return filters.page(services.lexicon)


@router.get("/words/{word:path}", responses={404: {"description": "It has no entry."}})
def show(services: Served, word: str) -> Word:
    """One word, in any spelling: its counts by day, its examples, and why it has its status."""
    details = services.lexicon.show(word)
    if details is None:
        raise HTTPException(404, f"{word} is not in the lexicon")
    row = vars(details).copy()
    return Word(**vars(row.pop("entry")), **row)


@router.get("/changes")
def changes(services: Served, filters: Annotated[ChangeFilters, Query()]) -> ChangeList:
    """What was accepted, withdrawn, rejected or updated, and the cursor for the next request."""
    return services.lexicon.changes(**filters.model_dump())


@router.post("/decisions")
def decide(services: Served, ruling: Ruling) -> list[Decision]:
    """Accept or reject words for good, or undo that. Accepting adds a word that has no entry."""
    lexicon = services.lexicon
    if ruling.decision == "accept":
        return lexicon.accept(ruling.words, kind=ruling.kind)
    if ruling.kind:
        raise HTTPException(422, "kind: only accept takes a kind")
    return (lexicon.reject if ruling.decision == "reject" else lexicon.undo)(ruling.words)


@router.post("/extract")
def extract(services: Served, article: Article) -> Extraction:
    """The new words of a text, with spans in code points. Nothing is stored."""
    return services.articles.extract(article.text, explain=article.explain)


@router.get("/export", response_class=Response)
def export(services: Served, filters: Annotated[ExportFilters, Query()]) -> Response:
    """The entries that pass the filters, as a file for another tool."""
    entries = select(services.lexicon, **filters.model_dump(exclude={"to"}))
    name, media_type = _DOWNLOADS.get(filters.to, (f"newwords.{filters.to}.txt", _TEXT))
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(exports.render(entries, filters.to).content, 200, headers, media_type)
