"""From a place, be it a folder or a URL, to a Redis client."""

import logging
import os
import re
import socket
import ssl
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import urlsplit

import redis
from platformdirs import user_data_path
from redis.backoff import NoBackoff
from redis.exceptions import MasterDownError, NoPermissionError
from redis.retry import Retry

from extractor.config import Settings
from extractor.errors import ConfigError, NewwordsError
from extractor.schema import Seconds
from extractor.tls import WAIVED_FOR_NAMED_AUTHORITY

if TYPE_CHECKING:
    from extractor.lexicon.storage.embedded import EmbeddedServer

log = logging.getLogger(__name__)

Place = str | os.PathLike[str] | None

# Replies of a server that is there but cannot work just now. redis-py turns some other codes
# into classes of error, and strips them from the text.
_PASSING_TROUBLE = re.compile(r"\b(?:OOM|MISCONF|BUSY|NOREPLICAS)\b|Script killed by user")
_DEMOTED = re.compile(r"\b(?:READONLY|UNBLOCKED|MASTERDOWN)\b")
_OLDEST_VERSION = 7
_NEEDED_SERVER = f"Redis {_OLDEST_VERSION} or later, or Valkey"


class LexiconUnavailable(NewwordsError):
    """Redis is away, full or busy. The same request may succeed later."""


class RedisNotReady(LexiconUnavailable):
    """It has answered, so the address is right."""


class FolderLost(NewwordsError):
    """The folder has gone from under its server. Waiting does not bring it back."""


@dataclass(frozen=True)
class RedisSettings:
    username: str | None
    ca_file: str | None
    cert_file: str | None
    key_file: str | None
    timeout: Seconds


class Connection:
    """A thread-safe client, and the hold on the embedded server if it is one."""

    def __init__(self, client: redis.Redis, name: str, server: "EmbeddedServer | None") -> None:
        self.client = client
        self.name = name
        """The place without its secrets, fit for a message or a page."""
        self._server = server

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turns redis-py's errors into ones that name the place and say whether to wait."""
        try:
            yield
        except redis.AuthenticationError as error:
            raise NewwordsError(
                f"{self.name}: Redis refused the login; "
                "check NEWWORDS_REDIS_PASSWORD and the setting redis.username"
            ) from error
        except redis.OutOfMemoryError as error:
            raise RedisNotReady(f"{self.name}: Redis is out of memory: {error}") from error
        except redis.BusyLoadingError as error:
            raise RedisNotReady(f"{self.name}: Redis is loading its data") from error
        except (redis.ConnectionError, redis.TimeoutError) as error:
            self._check_folder()
            if self._server and (trouble := self._server.disk_trouble()):
                raise NewwordsError(f"{self.name}: {trouble}") from error
            raise LexiconUnavailable(f"{self.name}: cannot reach Redis: {error}") from error
        except redis.RedisError as error:
            if _is_from_replica(error):
                raise self.demoted() from error
            kind = RedisNotReady if is_passing(error) else NewwordsError
            raise kind(f"{self.name}: Redis answered: {error}{_need_behind(error)}") from error
        self._check_folder()

    def _check_folder(self) -> None:
        """A server goes on confirming writes to files that have been removed."""
        if self._server and self._server.has_lost_folder():
            raise FolderLost(
                f"{self.name}: the lexicon's folder, or a file of it, was removed or moved while "
                "in use, so nothing more can be stored; restore a backup, and start again"
            )

    def demoted(self) -> RedisNotReady:
        """Hangs up, since after a failover the same name may lead to the new primary."""
        self.client.connection_pool.disconnect(inuse_connections=False)
        return RedisNotReady(f"{self.name}: Redis is a read-only replica")

    def close(self) -> None:
        if self._server:
            self._server.release(self.client)
        self.client.connection_pool.disconnect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def is_passing(reply: redis.RedisError) -> bool:
    """Whether an error that Redis answered with is one of the moment."""
    return (
        isinstance(reply, redis.OutOfMemoryError)
        or _is_from_replica(reply)
        or bool(_PASSING_TROUBLE.search(str(reply)))
    )


def is_refused_command(reply: redis.RedisError) -> bool:
    """Whether the server lacks the command, or forbids it to this user."""
    return isinstance(reply, NoPermissionError) or bool(
        re.search(r"(unknown|unsupported) command|command .*not (allowed|supported)", str(reply))
    )


def _need_behind(reply: redis.RedisError) -> str:
    if isinstance(reply, NoPermissionError):
        return "; the user needs the ACL rule ~newwords:{NAMESPACE}:* +@all -@admin"
    if is_refused_command(reply):
        return f"; the lexicon needs {_NEEDED_SERVER}, with that command enabled"
    return ""


def _is_from_replica(reply: redis.RedisError) -> bool:
    return isinstance(reply, redis.ReadOnlyError | MasterDownError) or bool(
        _DEMOTED.search(str(reply))
    )


class _EmbeddedLine(redis.UnixDomainSocketConnection):
    def __init__(self, server: "EmbeddedServer", **options: Any) -> None:
        super().__init__(path=str(server.folder), **options)
        self._server = server

    def _connect(self) -> socket.socket:
        try:
            return self._server.dial()
        except TimeoutError as error:  # redis-py's own handling fails for a Unix socket.
            raise redis.TimeoutError("Timeout connecting to the embedded server") from error


class NoLexiconError(NewwordsError):
    """The named folder does not exist."""


def connect(
    place: Place = None,
    *,
    settings: Settings | None = None,
    create: bool = True,
    decode_responses: bool = False,
) -> Connection:
    """Connects to a URL, or to the embedded server of a folder, which is started if need be.

    Without `create`, a named folder that does not exist is an error: it may be mistyped.
    """
    options: dict[str, Any] = {
        "decode_responses": decode_responses,
        "protocol": 2,
        # A write that timed out may have happened. Only the caller knows if it can be repeated.
        "retry": Retry(NoBackoff(), 0),
    }
    section = (settings or Settings()).section("redis", RedisSettings)
    if isinstance(place, str) and "://" in place:
        connection = _remote(place, section, options)
    else:
        if place and not create and not Path(place).expanduser().exists():
            raise NoLexiconError(f"{place}: there is no lexicon here; `newwords ingest` makes one")
        folder = Path(place).expanduser() if place else user_data_path("newwords") / "lexicon"
        connection = _embedded(folder, section.timeout, options)
    try:
        with connection.explained():
            connection.client.ping()
            _check_server(connection)
    except BaseException:
        connection.close()
        raise
    return connection


def _check_server(connection: Connection) -> None:
    facts = _server_facts(connection.client)
    if facts.get("mode") == "cluster":
        raise NewwordsError(
            f"{connection.name}: Redis Cluster is not supported; "
            "use a server with `cluster-enabled no`, which may have replicas"
        )
    major = facts.get("version", "").partition(".")[0]
    if major.isdecimal() and int(major) < _OLDEST_VERSION:
        raise NewwordsError(
            f"{connection.name}: this is Redis {facts['version']}, "
            f"and the lexicon needs {_NEEDED_SERVER}"
        )


def _server_facts(client: Any) -> dict[str, str]:
    """Its `mode` and `version`, if it tells them."""
    # No ACL can forbid HELLO, but a proxy or a server before 6.2 may not take it.
    with suppress(redis.ResponseError):
        reply = client.execute_command("HELLO")
        texts = [os.fsdecode(each) if isinstance(each, bytes) else str(each) for each in reply]
        return dict(zip(texts[::2], texts[1::2], strict=True))
    with suppress(redis.ResponseError):
        info = client.info("server")
        return {name: str(info.get(f"redis_{name}", "")) for name in ("mode", "version")}
    return {}


def _embedded(folder: Path, timeout: float, options: dict[str, Any]) -> Connection:
    if sys.platform == "win32":
        raise NewwordsError("the embedded server needs Linux or macOS: give a redis:// URL")
    from extractor.lexicon.storage.embedded import EmbeddedServer

    server = EmbeddedServer(folder, timeout)
    pool = redis.ConnectionPool(
        connection_class=_EmbeddedLine, server=server, socket_timeout=timeout, **options
    )
    return Connection(redis.Redis(connection_pool=pool), str(folder), server)


def _remote(url: str, settings: RedisSettings, options: dict[str, Any]) -> Connection:
    name = _without_secrets(url)
    options |= {
        "username": settings.username,
        "password": os.environ.get("NEWWORDS_REDIS_PASSWORD") or None,
        "socket_timeout": settings.timeout,
        "socket_connect_timeout": min(settings.timeout, 5),
        "socket_keepalive": True,
    }
    if name.startswith("rediss:"):
        options |= _tls_options(settings, has_authority="ssl_ca_" in url or bool(settings.ca_file))
    elif named := [key for key in ("ca_file", "cert_file", "key_file") if getattr(settings, key)]:
        raise ConfigError(
            f"{name}: redis.{named[0]} is set, but redis:// is not encrypted; "
            "write rediss://, or take that setting away"
        )
    try:
        client = redis.Redis.from_url(url, **options)
        line = client.connection_pool.make_connection()
    except (TypeError, ValueError, redis.RedisError):
        raise ConfigError(f"{name}: an option after the ? is not one that redis-py takes") from None
    if isinstance(line, redis.SSLConnection) and not line.check_hostname:
        unchecked = "certificate" if line.cert_reqs == ssl.CERT_NONE else "host name"
        log.warning(
            "%s: an option after the ? leaves the server's %s unverified, so another can pose as "
            "it; take the option away, and name the authority in redis.ca_file",
            name,
            unchecked,
            extra={"event": "risk"},
        )
    return Connection(client, name, None)


def _tls_options(settings: RedisSettings, *, has_authority: bool) -> dict[str, Any]:
    for file in (settings.ca_file, settings.cert_file, settings.key_file):
        if file and not Path(file).is_file():
            raise ConfigError(f"{file}: no such file; it is named in the settings for redis")
    if settings.key_file and not settings.cert_file:
        raise ConfigError("redis.key_file needs redis.cert_file")
    return {
        "ssl_ca_certs": settings.ca_file,
        "ssl_certfile": settings.cert_file,
        "ssl_keyfile": settings.key_file,
        "ssl_password": os.environ.get("NEWWORDS_REDIS_KEY_PASSWORD") or None,
        "ssl_check_hostname": True,
        "ssl_exclude_verify_flags": [WAIVED_FOR_NAMED_AUTHORITY] if has_authority else None,
    }


def _without_secrets(url: str) -> str:
    # The URL is never quoted in an error: a mistyped one has its password in an unknown part.
    expected = "the lexicon's URL must look like redis://HOST:PORT/DATABASE or rediss://..."
    try:
        parts = urlsplit(url)
        port = parts.port or 6379
    except ValueError:
        parts = None
    if parts is None or "@" in parts.path + parts.query + parts.fragment:
        raise ConfigError(f"{expected}; a password is best given in NEWWORDS_REDIS_PASSWORD")
    database = parts.path.strip("/") or "0"
    if parts.scheme not in ("redis", "rediss") or not parts.hostname or not database.isdecimal():
        raise ConfigError(expected)
    host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
    return f"{parts.scheme}://{host}:{port}/{database}"
