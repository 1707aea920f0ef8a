"""The addresses that IK, feed readers, Prometheus and health checks poll."""

import re
from collections.abc import Iterator
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from extractor.errors import NewwordsError
from extractor.lexicon.queries.health import judging_progress, memory_ratio
from extractor.web import atom
from extractor.web.emerging import arrivals, emerging_words
from extractor.web.etags import etag_of, has_etag
from extractor.web.filters import FeedFilters
from extractor.web.language import language_of
from extractor.web.parameters import WarningRoute
from extractor.web.rendering import polled_url
from extractor.web.services import Served, Services

router = APIRouter(route_class=WarningRoute)

_COUNTERS = {
    "documents": "Documents counted.",
    "duplicates": "Documents that the lexicon already had.",
    "refused": "Records and messages that could not be read.",
    "gaps": "Times that input was lost before it could be read.",
    "lost": "Messages in the gaps of known size.",
}


@router.head("/dict/ik.txt", include_in_schema=False)
@router.get("/dict/ik.txt", response_class=PlainTextResponse)
def ik(request: Request, services: Served, terms: bool = True) -> Response:
    """The accepted words, for IK's remote_ext_dict. Answers HEAD and conditional requests."""
    edition = services.ik[terms].current()
    if edition.is_known(request.headers):
        return Response(status_code=304, headers=edition.validators)
    return PlainTextResponse(edition.content, headers=edition.validators)


@router.head("/emerging.atom", include_in_schema=False)
@router.get("/emerging.atom", response_class=Response)
def emerging(
    request: Request, services: Served, filters: Annotated[FeedFilters, Query()]
) -> Response:
    """The most striking of the emerging words, as an Atom feed with one entry for each."""
    lexicon, language = services.lexicon, language_of(request)
    entries = emerging_words(lexicon, filters.as_of, filters.kind, filters.limit)
    chosen = {name: request.query_params.get(name) for name in ("as_of", "limit", "lang")}
    feed = atom.render_feed(
        arrivals(lexicon, entries),
        lexicon=services.store.keys.prefix,
        home=_home(request),
        address=polled_url(request, "/emerging.atom", kind=",".join(filters.kind), **chosen),
        path="/emerging.atom" + (f"?kind={','.join(filters.kind)}" if filters.kind else ""),
        note=language.history(lexicon.history(as_of=filters.as_of)),
        t=language,
    )
    headers = {"ETag": etag_of(feed)}
    if has_etag(request.headers, headers["ETag"]):
        return Response(status_code=304, headers=headers)
    return Response(feed, headers=headers, media_type=atom.MEDIA_TYPE)


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(services: Served) -> Response:
    """The lexicon's figures for Prometheus."""
    figures = generate_latest(_LexiconCollector(services))
    return Response(figures, media_type="text/plain; version=0.0.4; charset=utf-8")


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", responses={503: {"description": "Redis does not answer."}})
def healthz(services: Served) -> dict[str, str]:
    """Whether Redis answers. Needs no token."""
    try:
        services.store.ask("EXISTS", services.store.keys.meta)
    except NewwordsError:
        # Anyone may ask, so the answer names no server.
        raise HTTPException(503, "the lexicon does not answer") from None
    return {"status": "ok"}


def _home(request: Request) -> str:
    """The server's address as the client knows it, which may be a proxy's that ends TLS.

    Anyone may claim that, since it changes only the links in their own answer.
    """
    headers = request.headers
    standard = re.match(r'[^,]*\bproto="?(\w+)', headers.get("forwarded", ""), re.IGNORECASE)
    scheme = standard[1] if standard else headers.get("x-forwarded-proto", "").partition(",")[0]
    url = request.base_url
    return str(url.replace(scheme="https") if scheme.lower() == "https" else url).rstrip("/")


class _LexiconCollector(Collector):
    def __init__(self, services: Services) -> None:
        self._services = services

    def collect(self) -> Iterator[Metric]:
        try:
            health, store = self._services.health(), self._services.store
            (judged, unjudged), memory = judging_progress(store), memory_ratio(store)
        except NewwordsError:
            health = None
        yield GaugeMetricFamily("newwords_up", "1 if Redis answers.", health is not None)
        if health is None:
            return
        for name, meaning in _COUNTERS.items():
            yield CounterMetricFamily(f"newwords_{name}", meaning, getattr(health, name))
        words = GaugeMetricFamily("newwords_words", "Entries in the lexicon.", labels=["status"])
        words.add_metric(["candidate"], health.candidates)
        words.add_metric(["accepted"], health.accepted)
        words.add_metric(["rejected"], health.rejected)
        yield words
        yield CounterMetricFamily("newwords_judged_batches", "Batches in the entries.", judged)
        yield GaugeMetricFamily("newwords_unjudged_batches", "Batches that wait.", unjudged)
        if memory is not None:
            yield GaugeMetricFamily("newwords_redis_memory_ratio", "Of its maxmemory.", memory)
        yield GaugeMetricFamily("newwords_workers", "Running workers.", len(health.workers))
        yield GaugeMetricFamily(
            "newwords_ik_list_held", "1 while IK gets a lost lexicon's list.", health.ik_list_held
        )
        if health.lag is not None:
            yield GaugeMetricFamily("newwords_consumer_lag", "Messages waiting.", health.lag)
        if health.last_arrival:
            yield GaugeMetricFamily(
                "newwords_last_document_timestamp_seconds",
                "When a document was last counted.",
                health.last_arrival.timestamp(),
            )
