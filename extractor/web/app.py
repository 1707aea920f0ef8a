"""Puts the routes together, behind the guard."""

from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from redis import RedisError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp

from extractor.errors import NewwordsError
from extractor.lexicon.storage.connection import FolderLost, LexiconUnavailable
from extractor.web import api, coined, login, pages, polled
from extractor.web.guard import Guard, wants_page
from extractor.web.language import language_of
from extractor.web.rendering import render_error
from extractor.web.services import Services


def create_app(services: Services) -> ASGIApp:
    app = FastAPI(
        title="newwords",
        summary="The lexicon of new words: queries, decisions, extraction and exports.",
        version=version("newword-extractor"),
        # FastAPI's own reference pages load scripts from other sites; ours is /api.
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={
            HTTPException: _explain,
            RequestValidationError: _explain,
            NewwordsError: _explain,
            ClientDisconnect: _answer_nobody,
        },
    )
    app.state.services = services
    for module in (api, polled, pages, coined, login):
        app.include_router(module.router)
    app.mount("/static", StaticFiles(packages=[("extractor.web", "static")]))
    _describe_guard_and_errors(app.openapi())
    return Guard(app, services)


def _describe_guard_and_errors(schema: dict[str, Any]) -> None:
    """FastAPI keeps the schema that it made, so changes to it last."""
    components = schema["components"]
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    schema["security"] = [{}, {"token": []}]
    del components["schemas"]["ValidationError"]
    components["schemas"]["HTTPValidationError"]["properties"] = {"detail": {"type": "string"}}


async def _explain(request: Request, error: Exception) -> Response:
    """Every error is a status and one sentence, as a page or as `{"detail": ...}`."""
    headers, t, cause = None, language_of(request), None
    if isinstance(error, HTTPException):
        status, detail, headers = error.status_code, error.detail, error.headers
    elif isinstance(error, RequestValidationError):
        problems = (f"{_field(each['loc'])}: {each['msg']}" for each in error.errors())
        status, detail = 422, "; ".join(problems)
        names = dict.fromkeys(_field(each["loc"]) for each in error.errors())
        cause = t("error.parameter", names=", ".join(names))
    else:
        is_away = isinstance(error, LexiconUnavailable | FolderLost)
        ours = is_away or isinstance(error.__cause__, RedisError)
        status, detail = 503 if ours else 422, str(error)
    detail = detail.encode(errors="backslashreplace").decode()
    if wants_page(request):
        return render_error(request, status, cause, detail)
    return JSONResponse({"detail": detail}, status, headers)


async def _answer_nobody(request: Request, error: Exception) -> Response:
    """The client hung up in the middle of its request."""
    return Response(status_code=400)


def _field(place: tuple[str | int, ...]) -> str:
    names = [part for part in place if isinstance(part, str)]
    return names[-1]
