"""The cookies of those who have signed in. One is valid until it expires or is signed out."""

import hmac
import logging
import re
import secrets
import time
from contextlib import suppress

from extractor.errors import NewwordsError
from extractor.lexicon.storage.store import Store
from extractor.web.settings import is_secret

SESSION_COOKIE = "newwords_session"
SESSION_SECONDS = 30 * 24 * 3600

_COOKIE = re.compile(r"(?P<session>(?P<expires>[0-9]{1,12})-[0-9a-f]+)\.[0-9a-f]+")

_log = logging.getLogger(__name__)


def new_session(token: str, expires: int | None = None) -> str:
    """A cookie that proves that its holder knew the token, and does not reveal it."""
    expires = expires or int(time.time()) + SESSION_SECONDS
    return _signed(f"{expires}-{secrets.token_hex(8)}", token)


class Sessions:
    """Ended sessions are kept in Redis, for other servers and restarts, and here for its faults."""

    def __init__(self, store: Store, token: str | None) -> None:
        self._store, self._token = store, token
        self._key = store.keys("signed-out")
        self._ended: set[str] = set()

    def is_valid(self, cookie: str) -> bool:
        if not (parts := self._parsed(cookie)) or parts["session"] in self._ended:
            return False
        # Without Redis, the page that says so must still open.
        with suppress(NewwordsError):
            return self._store.ask("ZSCORE", self._key, parts["session"]) is None
        return True

    def end(self, cookie: str) -> None:
        if not (parts := self._parsed(cookie)):
            return
        self._ended.add(parts["session"])
        try:
            self._store.ask("ZREMRANGEBYSCORE", self._key, "-inf", time.time())
            self._store.ask("ZADD", self._key, parts["expires"], parts["session"])
        except NewwordsError as error:
            _log.warning("a sign-out holds only until this server restarts: %s", error)

    def _parsed(self, cookie: str) -> re.Match[str] | None:
        """None unless the cookie was made with the token and has not expired."""
        parts = _COOKIE.fullmatch(cookie)
        if not parts or not self._token or int(parts["expires"]) < time.time():
            return None
        return parts if is_secret(cookie, _signed(parts["session"], self._token)) else None


def _signed(session: str, token: str) -> str:
    signature = hmac.new(token.encode(), f"session {session}".encode(), "sha256")
    return f"{session}.{signature.hexdigest()}"
