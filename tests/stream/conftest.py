import itertools
import os

import pytest

from tests.stream.harness import Command, create_topic, invent_feed, totals, word_counts, write_feed


@pytest.fixture
def start(tmp_path):
    """Starts a command, which is killed after the test if it still runs."""
    commands, numbers = [], itertools.count()

    def start(*arguments, **options):
        commands.append(Command(tmp_path / f"command-{next(numbers)}", *arguments, **options))
        return commands[-1]

    yield start
    for command in commands:
        command.kill()


@pytest.fixture
def news(brokers, topic, monkeypatch):
    """The options that name a new, empty topic."""
    # The least that brokers allow by default.
    monkeypatch.setenv("NEWWORDS_KAFKA_SESSION_TIMEOUT", "6")
    create_topic(brokers, topic)
    return "--brokers", brokers, "--topic", topic


@pytest.fixture
def soon_replaced():
    """For a worker that will go without leaving. Only our own broker allows so short a time."""
    return {"NEWWORDS_KAFKA_SESSION_TIMEOUT": 6 if os.environ.get("NEWWORDS_TEST_BROKERS") else 2}


@pytest.fixture
def consume(start, news, topic):
    """Starts a worker on that topic, in a group of the same name."""

    def consume(lexicon, *arguments, **options):
        return start(
            "consume", *news, "--group", topic, "--lexicon", lexicon, *arguments, **options
        )

    return consume


@pytest.fixture(scope="session")
def feed():
    return invent_feed(600)


@pytest.fixture(scope="session")
def assert_as_clean_run(feed, tmp_path_factory):
    """Checks a lexicon against what `ingest --no-feedback` makes of the feed undisturbed."""
    folder = tmp_path_factory.mktemp("clean")
    file, place = write_feed(folder / "feed.jsonl", feed), folder / "lexicon"
    Command(folder / "run", "ingest", file, "--lexicon", place, "--no-feedback").finish()
    expected = word_counts(place)
    assert len(expected) >= 5

    def check(place, duplicates=0, refused=0):
        assert totals(place) == (len(feed), duplicates, refused)
        assert word_counts(place) == expected

    return check
