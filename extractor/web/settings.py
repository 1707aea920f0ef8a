"""The section `web` of the settings, and its secrets."""

import hmac
import logging
import os
import re
from dataclasses import dataclass, field
from typing import Annotated, Self

from extractor.errors import ConfigError
from extractor.schema import Condition

log = logging.getLogger(__name__)

HOW_TO_MAKE_A_SECRET = "`openssl rand -hex 16` makes one"


@dataclass(frozen=True)
class WebSettings:
    host: Annotated[str, Condition(bool, "an address or a host name")]
    port: Annotated[int, Condition(lambda port: 0 <= port <= 65535, "from 0 to 65535")]


@dataclass(frozen=True)
class Secrets:
    token: str | None = field(default=None, repr=False)
    """Opens everything. Without one, only this machine is served."""
    poll_key: str | None = field(default=None, repr=False)
    """Opens the polled addresses. It travels in URLs, so it must not be the token."""

    @classmethod
    def from_environment(cls) -> Self:
        token, poll_key = _secret("NEWWORDS_WEB_TOKEN"), _secret("NEWWORDS_WEB_POLL_KEY")
        if poll_key and poll_key == token:
            raise ConfigError(
                "NEWWORDS_WEB_POLL_KEY must differ from NEWWORDS_WEB_TOKEN: "
                "it is part of a URL, which other programs write to their logs"
            )
        if poll_key and not token:
            log.warning("NEWWORDS_WEB_POLL_KEY guards nothing without NEWWORDS_WEB_TOKEN")
        return cls(token, poll_key)


def is_secret(given: str, secret: str | None) -> bool:
    return secret is not None and hmac.compare_digest(given.encode(), secret.encode())


def _secret(variable: str) -> str | None:
    # Nothing slows a guesser down, so the length has to.
    value = os.environ.get(variable, "").strip()
    if value and not re.fullmatch(r"[!-~]{16,}", value):
        raise ConfigError(
            f"{variable} must be 16 or more ASCII characters without spaces; {HOW_TO_MAKE_A_SECRET}"
        )
    return value or None
