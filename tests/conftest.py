"""Fixtures that all tests share: real servers, and surroundings that are not the user's."""

import os
import uuid
from contextlib import ExitStack

import pytest
import redis

from tests.servers.broker import Broker, missing_tools
from tests.servers.support import unavailable
from tests.servers.valkey import RedisServer


def pytest_addoption(parser):
    parser.addoption("--bounds", action="store_true", help="the kernels' tests, checking indices")


def pytest_configure(config):
    if config.option.bounds:
        config.option.markexpr = "kernels"
        # Optimizing would take longer than these tests run.
        os.environ.update(NUMBA_BOUNDSCHECK="1", NUMBA_OPT="0")


@pytest.fixture(scope="session", autouse=True)
def bounds_are_checked_if_asked_for(pytestconfig):
    if pytestconfig.option.bounds:
        import numpy as np

        from extractor.kernels.tables import ROOT, child, empty_trie

        with pytest.raises(IndexError):  # In a helper that another one calls.
            child(empty_trie(0)[:0], ROOT, np.int32(0))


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


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    from tests.servers.certificates import make_certificates

    return make_certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture(scope="session")
def own_broker(tmp_path_factory, certificates):
    """The broker that the tests start. Whoever stops it starts it again."""
    if reason := missing_tools():
        unavailable(f"cannot start a Kafka broker: {reason}")
    with Broker(tmp_path_factory.mktemp("kafka"), certificates=certificates) as broker:
        yield broker


@pytest.fixture(scope="session")
def brokers(request):
    """The address of a broker: the one in NEWWORDS_TEST_BROKERS, or else our own."""
    return os.environ.get("NEWWORDS_TEST_BROKERS") or request.getfixturevalue("own_broker").address


@pytest.fixture
def topic():
    """A name that no topic or group has yet."""
    return f"test-{uuid.uuid4().hex[:12]}"
