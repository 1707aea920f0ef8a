"""The dashboard's pages."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Query, Request, Response

from extractor.errors import NewwordsError
from extractor.lexicon.queries.exports import Target
from extractor.lexicon.queries.listing import Filter
from extractor.lexicon.queries.opinions import disputed_entries
from extractor.lexicon.queries.timeline import latest_day
from extractor.lexicon.rows import DATED_SORTS, Details, Entry, Period
from extractor.lexicon.storage.review import MAX_WORD_LENGTH, checked_word
from extractor.library.lexicon import Lexicon
from extractor.moments import day_in
from extractor.results import Kind
from extractor.web import charts
from extractor.web.articles import MAX_CHARACTERS, Extraction, FoundWord
from extractor.web.emerging import GROUPS, Arrival, arrivals, emerging_words, without_echoes
from extractor.web.filters import OverviewChoices, PageFilters, ReviewChoices
from extractor.web.forms import Form
from extractor.web.rendering import render
from extractor.web.services import Health, Served

router = APIRouter(include_in_schema=False)

_HIGHLIGHTS = 8
# So many emerging words are shown, and so many read to find them for each group.
_EMERGING, _EMERGING_READ = 16, 300
_REVIEW_BATCH = 25
_SOURCES_OFFERED = 100
_QUIET_AFTER = timedelta(hours=24)


@router.get("/")
def overview(
    request: Request, services: Served, choices: Annotated[OverviewChoices, Query()]
) -> Response:
    lexicon, health = services.lexicon, services.health()
    all_days = lexicon.growth(by="day")
    if not all_days:
        return render(request, "welcome", health=health, state=_state(health))
    as_of = day_in(services.store.zone, choices.as_of)
    days = [day for day in all_days if not as_of or day.period <= as_of]
    return render(
        request,
        "overview",
        health=health,
        state=_state(health),
        show=choices.show,
        as_of=as_of,
        history=lexicon.history(as_of=as_of),
        emerging=_emerging_by_group(lexicon, choices),
        groups=GROUPS,
        **_growth(days, as_of, choices.by),
        **_highlights(lexicon, all_days, as_of),
    )


@router.get("/words")
def words(request: Request, services: Served, filters: Annotated[PageFilters, Query()]) -> Response:
    if filters.sort not in DATED_SORTS:
        filters.as_of = None
    searched = (filters.contains or filters.prefix or "").strip()
    return render(
        request,
        "words",
        filters=filters,
        found=filters.page(services.lexicon),
        history=services.lexicon.history(as_of=filters.as_of)
        if filters.sort == "emerging"
        else None,
        unknown=searched if searched and not services.lexicon.show(searched) else None,
        sources=services.lexicon.sources()[:_SOURCES_OFFERED],
        targets=get_args(Target),
    )


@router.get("/words/{word:path}")
def word(
    request: Request,
    services: Served,
    word: str,
    by: charts.By | None = None,
    kind: Kind | None = None,
) -> Response:
    details = services.lexicon.show(word)
    if details is None:
        context = {"offered": kind, "is_possible": _can_be_a_word(word), "most": MAX_WORD_LENGTH}
        return render(request, "unknown_word", 404, word=word, **context)
    curve = None
    if history := details.history:
        latest = max(_latest_day(services.lexicon.growth(by="day")), history[-1].day)
        by = by or charts.fitting_period(history, latest)
        curve = charts.curve(history, latest, by)
    return render(request, "word", details=details, entry=details.entry, by=by, curve=curve)


@router.get("/review")
def review(
    request: Request, services: Served, choices: Annotated[ReviewChoices, Query()]
) -> Response:
    lexicon = services.lexicon
    sort: Any = "score" if choices.status == "candidate" else "accepted"
    wanted, end = Filter.of(choices.status, choices.kind), choices.offset + _REVIEW_BATCH
    if disputed := disputed_entries(services.store, wanted, end):
        others = lexicon.words(status=choices.status, kind=choices.kind, sort=sort, limit=end)
        entries = [*{each.word: each for each in disputed + others}.values()][choices.offset : end]
    else:
        entries = lexicon.words(**choices.model_dump(), sort=sort, limit=_REVIEW_BATCH)
    queue = _details(lexicon, entries)
    return render(request, "review", queue=queue, showing=choices.status, kinds=choices.kind)


@router.get("/extract")
def paste_box(request: Request) -> Response:
    return render(request, "extract", text="", most=MAX_CHARACTERS, found=None)


@router.post("/extract")
def pasted(request: Request, services: Served, form: Form) -> Response:
    text = form.get("text", "").replace("\r\n", "\n")
    context: dict[str, Any] = {"text": text, "most": MAX_CHARACTERS}
    if len(text) > MAX_CHARACTERS:
        return render(request, "extract", 413, found=None, **context)
    found = services.articles.extract(text, explain=True)
    return render(
        request,
        "extract",
        found=found,
        pieces=list(_marked(text, found.words)),
        clauses=list(_telling(found)),
        **context,
    )


@router.get("/api")
def api_reference(request: Request) -> Response:
    return render(request, "api", schema=request.app.openapi())


def _emerging_by_group(lexicon: Lexicon, choices: OverviewChoices) -> dict[str, list[Arrival]]:
    """Both groups side by side, or more of one."""
    shown = [choices.show] if choices.show else list(GROUPS)
    kinds = [kind for name in shown for kind in GROUPS[name]]
    entries = list(without_echoes(emerging_words(lexicon, choices.as_of, kinds, _EMERGING_READ)))
    rows = _EMERGING // len(shown)
    return {
        name: arrivals(lexicon, [each for each in entries if each.kind in GROUPS[name]][:rows])
        for name in shown
    }


def _growth(days: list[Period], as_of: date | None, by: charts.By | None) -> dict[str, Any]:
    """For the tiles and the chart. `days` end with the day that is looked back from."""
    if not days:
        return {"periods": []}
    latest = as_of or _latest_day(days)
    by = by or charts.fitting_period(days, latest)
    return {
        "days": days,
        "latest": latest,
        "week": [day for day in days if 0 <= (latest - day.period).days < 7],
        "by": by,
        "periods": charts.growth_periods(charts.summed(days, by), by),
    }


def _highlights(lexicon: Lexicon, days: list[Period], as_of: date | None) -> dict[str, Any]:
    """The trending and the newly accepted words, with nothing from after `as_of`."""
    latest = as_of or _latest_day(days)
    trending = []
    for each in _details(lexicon, lexicon.words(sort="trending", as_of=as_of, limit=_HIGHLIGHTS)):
        later = sum(count.documents for count in each.history if count.day > latest)
        weeks = charts.recent_weeks(each.history, latest)
        trending.append((each.entry, weeks, each.entry.documents - later))
    accepted = lexicon.words(sort="accepted", accepted_until=as_of, limit=_HIGHLIGHTS)
    newly_accepted = [
        replace(each, examples=tuple(e for e in each.examples if e.time.date() <= latest))
        for each in _details(lexicon, accepted)
    ]
    return {"trending": trending, "newly_accepted": newly_accepted}


def _can_be_a_word(text: str) -> bool:
    try:
        checked_word(text)
    except NewwordsError:
        return False
    return True


def _details(lexicon: Lexicon, entries: Iterable[Entry]) -> list[Details]:
    return [details for entry in entries if (details := lexicon.show(entry.word))]


def _latest_day(days: list[Period]) -> date:
    """The lexicon's own today: an archive's is long past."""
    if totals := {day.period: day.documents for day in days if day.documents}:
        return latest_day(totals)
    return days[-1].period if days else date.min


def _state(health: Health) -> str:
    recent = health.last_arrival and datetime.now(UTC) - health.last_arrival < _QUIET_AFTER
    if health.workers:
        return "running" if recent else "waiting"
    return "idle" if recent else "stopped"


def _marked(text: str, words: list[FoundWord]) -> Iterator[tuple[str, int | None]]:
    """The text in pieces, each with the number of the word that it is, if it is one."""
    done = 0
    for start, end, number in sorted((*s, n) for n, word in enumerate(words) for s in word.spans):
        if start >= done:
            yield text[done:start], None
            yield text[start:end], number
            done = end
    yield text[done:], None


def _telling(found: Extraction) -> Iterator[dict[str, Any]]:
    """The clause in which each new word is first formed."""
    untold = {word.word for word in found.words}
    for clause in found.explanation or ():
        formed = set(clause["tokens"]) - {atom["text"] for atom in clause["atoms"]}
        if untold & formed:
            untold -= formed
            yield clause
