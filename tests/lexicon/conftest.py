from contextlib import ExitStack

import pytest

from extractor import Lexicon
from extractor.config import Settings
from extractor.lexicon.storage.connection import connect
from tests.lexicon.newsroom import Newsroom


@pytest.fixture(scope="session")
def shared_analyzer():
    """Only its vocabulary is used, and it learns nothing."""
    from extractor.analysis import AnalysisSettings
    from extractor.pipeline.loading import load_analyzer

    return load_analyzer(Settings().section("analysis", AnalysisSettings))


@pytest.fixture
def newsroom():
    return Newsroom()


@pytest.fixture
def limit(monkeypatch):
    """Changes settings of the section `lexicon`, for what is opened afterwards."""

    def limit(**values):
        for name, value in values.items():
            monkeypatch.setenv(f"NEWWORDS_LEXICON_{name.upper()}", str(value))

    limit(max_strings=20_000)
    return limit


@pytest.fixture
def shipped_trees():
    return False


@pytest.fixture
def open_writer(shared_analyzer, redis_url, limit, shipped_trees):
    from tests.lexicon.desk import Desk

    with ExitStack() as connections:
        yield lambda place=redis_url, **options: Desk(
            connections.enter_context(connect(place)),
            shared_analyzer,
            shipped_trees=shipped_trees,
            **options,
        )


@pytest.fixture
def writer(open_writer):
    return open_writer()


@pytest.fixture
def lexicon(redis_url, limit):
    with Lexicon.open(redis_url) as opened:
        yield opened
