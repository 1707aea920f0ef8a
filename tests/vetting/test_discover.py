"""Vetting in memory, with a tiny encoder."""

import json
import subprocess
import sys

from extractor import Lexicon, discover
from tests.stream.harness import SAMPLE_FEED
from tests.vetting.tiny import for_sample_news


def test_discover_gives_what_a_vetted_lexicon_has(tmp_path, redis_url):
    encoder = for_sample_news(tmp_path / "encoder")
    with Lexicon.open(redis_url) as lexicon:
        lexicon.ingest(SAMPLE_FEED)
        plain = lexicon.words(limit=None)
        lexicon.vet(encoder=encoder)
        vetted = lexicon.words(limit=None)
    assert discover(SAMPLE_FEED, vet=True, encoder=encoder) == vetted != plain
    command = [sys.executable, "-m", "extractor", "discover", SAMPLE_FEED, "--format", "jsonl"]
    lines = subprocess.check_output([*command, "--vet", "--encoder", encoder]).splitlines()
    rows = [(row["word"], row["kind"]) for row in map(json.loads, lines)]
    assert rows == [(entry.word, entry.kind) for entry in vetted]
