"""Fixtures that all tests share: real servers, and surroundings that are not the user's."""

import os
from contextlib import ExitStack

import pytest
import redis

from tests.servers.valkey import RedisServer


@pytest.fixture(autouse=True)
def own_surroundings(monkeypatch, tmp_path):
    """Keeps the user's settings and default lexicon out of every test."""
    for name in list(os.environ):
        if name.startswith("NEWWORDS_") and not name.startswith("NEWWORDS_TEST_"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "user-data"))


@pytest.fixture(scope="session")
def shared_redis(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis"), appendfsync="always") as server:
        yield server


@pytest.fixture
def redis_url(shared_redis):
    """The URL of an empty server."""
    with redis.Redis.from_url(shared_redis.url) as client:
        client.flushall()
    return shared_redis.url


@pytest.fixture
def start_redis(tmp_path_factory):
    """Starts a server of the test's own, with `RedisServer`'s options, to configure or kill."""
    with ExitStack() as servers:
        yield lambda **options: servers.enter_context(
            RedisServer(tmp_path_factory.mktemp("redis"), **options)
        )
