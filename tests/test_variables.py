import re
import subprocess
import sys
from pathlib import Path

import pytest

import extractor
from extractor import variables
from extractor.config import Settings


@pytest.fixture
def warnings_about(monkeypatch, caplog):
    def warnings_about(**environment):
        variables._check_once.cache_clear()
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        Settings(), Settings()
        return caplog.messages

    return warnings_about


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("NEWWORDS_ACCEPTANCE_MIN_DOCUMENT", "NEWWORDS_ACCEPTANCE_MIN_DOCUMENTS"),
        ("NEWWORDS_REDIS_PASWORD", "NEWWORDS_REDIS_PASSWORD"),
        ("newwords_lexicon", "NEWWORDS_LEXICON"),
    ],
)
def test_a_misspelt_variable_is_named_once_without_its_value(warnings_about, given, meant):
    [warning] = warnings_about(**{given: "hush"})
    assert warning.startswith(given) and warning.endswith(f"{meant}?") and "hush" not in warning


def test_no_variable_that_the_source_names_is_warned_of(warnings_about):
    sources = "".join(p.read_text("utf-8") for p in Path(extractor.__file__).parent.rglob("*.py"))
    named = re.findall(r"NEWWORDS_[A-Z_]+", sources)
    assert "NEWWORDS_WEB_TOKEN" in named
    assert not warnings_about(NEWWORDS_FEEDS_INTERVAL="1", **dict.fromkeys(named, "1"))


def test_nor_are_those_of_a_kubernetes_service(warnings_about):
    assert not warnings_about(
        NEWWORDS_SERVICE_HOST="127.0.0.1",
        NEWWORDS_DASHBOARD_SERVICE_PORT_HTTP="80",
        NEWWORDS_PORT="tcp://127.0.0.1:80",
        NEWWORDS_PORT_80_TCP_PROTO="tcp",
    )


def test_a_command_shows_the_warning(monkeypatch, tmp_path):
    monkeypatch.setenv("NEWWORDS_LEXICON_MAX_DAY", "3")
    command = [sys.executable, "-m", "extractor", "words", "--lexicon", tmp_path / "none"]
    assert (
        "NEWWORDS_LEXICON_MAX_DAYS?" in subprocess.run(command, capture_output=True).stderr.decode()
    )
