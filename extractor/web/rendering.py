"""From a template to a response. Everything that a template prints is escaped."""

import re
from datetime import date
from functools import partial
from typing import Any
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.requests import Request
from starlette.responses import HTMLResponse

from extractor.lexicon.rows import DATED_SORTS, SORTS, STATUSES
from extractor.results import KINDS
from extractor.web.charts import plot
from extractor.web.language import LANGUAGE_COOKIE, language_of

_YEAR_SECONDS = 365 * 24 * 3600
_ERROR_HEADINGS = {404: "missing", 503: "away"}


def word_url(word: str) -> str:
    return "/words/" + quote(word, safe="")


def web_url(url: str | None) -> str | None:
    """A document's address if it is safe to link to: `javascript:` and its like are not."""
    return url if url and re.match(r"https?://", url, re.IGNORECASE | re.ASCII) else None


def polled_url(request: Request, path: str, **parameters: Any) -> str:
    """The link to an address that programs poll, with the key that opens it to them."""
    secrets = request.app.state.services.secrets
    parameters["key"] = secrets.token and secrets.poll_key
    query = urlencode({name: value for name, value in parameters.items() if value}, safe=",")
    return f"{path}?{query}" if query else path


def day(moment: date | None) -> str:
    """As a date field takes it."""
    return moment.isoformat()[: len("2024-03-05")] if moment else ""


_templates = Environment(
    loader=PackageLoader("extractor.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= {
    "word_url": word_url,
    "web_url": web_url,
    "day": day,
    "number": "{:,}".format,
}
_templates.globals |= {
    "plot": plot,
    "KINDS": KINDS,
    "SORTS": SORTS,
    "DATED_SORTS": DATED_SORTS,
    "STATUSES": STATUSES,
}


def render(request: Request, template: str, status: int = 200, **context: Any) -> HTMLResponse:
    def query(**changes: Any) -> str:
        """This page's query string with some values changed, or with None removed."""
        changes = {"lang": None} | changes
        kept = [(k, v) for k, v in request.query_params.multi_items() if v and k not in changes]
        return "?" + urlencode(kept + [(k, v) for k, v in changes.items() if v is not None])

    language, secrets = language_of(request), request.app.state.services.secrets
    page = _templates.get_template(f"{template}.html").render(
        t=language,
        query=query,
        page=template,
        polled_url=partial(polled_url, request),
        has_token=secrets.token is not None,
        has_poll_key=secrets.poll_key is not None,
        **context,
    )
    # Back shows a stored page without asking, and so with decisions that no longer hold.
    response = HTMLResponse(page, status, {"Cache-Control": "no-store"})
    if request.query_params.get("lang") == language.code:
        response.set_cookie(LANGUAGE_COOKIE, language.code, _YEAR_SECONDS, httponly=True)
    return response


def render_error(
    request: Request, status: int, cause: str | None, detail: str | None = None
) -> HTMLResponse:
    """`cause` is in the page's language, and `detail` is the error's own text, in English."""
    heading = _ERROR_HEADINGS.get(status, "other")
    return render(request, "error", status, heading=heading, cause=cause, detail=detail)
