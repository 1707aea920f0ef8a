"""A misspelt parameter is ignored, so the answer and the log say that it was."""

import logging
from collections.abc import Callable, Coroutine
from functools import lru_cache
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.routing import APIRoute

_log = logging.getLogger(__name__)

# The guard reads the first, and the choice of a language the second.
_ALWAYS_KNOWN = ("key", "lang")
# Proxies refuse long headers.
_MAX_NAMES, _MAX_LENGTH = 5, 30


class WarningRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        answer = super().get_route_handler()

        async def answer_and_warn(request: Request) -> Response:
            response = await answer(request)
            if warning := self._warning(request):
                response.headers["Warning"] = f'299 - "{warning}"'
                _log_once(warning)
            return response

        return answer_and_warn

    def _warning(self, request: Request) -> str | None:
        operations = request.app.openapi()["paths"][self.path_format].values()
        parameters = (each for operation in operations for each in operation.get("parameters", ()))
        known = [each["name"] for each in parameters if each["in"] == "query"]
        unknown = [name for name in request.query_params if name not in (*known, *_ALWAYS_KNOWN)]
        if not unknown:
            return None
        names = ", ".join(quote(name[:_MAX_LENGTH]) for name in unknown[:_MAX_NAMES])
        takes = ", ".join(known) or "none"
        return f"unknown parameter ignored: {names}; {self.path_format} takes {takes}"


@lru_cache(maxsize=100)
def _log_once(warning: str) -> None:
    """A program that polls would fill the log."""
    _log.warning("%s", warning)
