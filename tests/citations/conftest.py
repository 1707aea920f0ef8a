"""All sample texts in these tests are invented."""

import json

import pytest
from typer.testing import CliRunner

from extractor.cli import app


@pytest.fixture
def newwords(monkeypatch):
    """Runs a command in this process, whose collector and allocator stay as they are."""
    monkeypatch.setattr("extractor.cli.citations.tune_collector", lambda: None)
    for name in ("tune_allocator", "spare_loaded_objects"):
        monkeypatch.setattr(f"extractor.cli.running.{name}", lambda: None)
    return lambda *arguments, **options: CliRunner().invoke(
        app, list(map(str, arguments)), catch_exceptions=False, **options
    )


@pytest.fixture
def write(tmp_path):
    def write(records, name="news.jsonl"):
        lines = (json.dumps(record, ensure_ascii=False) + "\n" for record in records)
        (tmp_path / name).write_text("".join(lines), "utf-8")
        return tmp_path / name

    return write
