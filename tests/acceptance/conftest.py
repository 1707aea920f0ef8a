from collections import defaultdict
from dataclasses import replace

import pytest

from extractor.acceptance.acceptance import Acceptance
from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.evidence import Evidence
from extractor.acceptance.settings import AcceptanceSettings
from extractor.analysed import joined
from extractor.config import Settings
from extractor.lexicon.edit import Edit
from extractor.lexicon.entry import StoredEntry
from tests.acceptance.simple import simple_parts, simple_trees
from tests.lexicon.newsroom import BEIJING, Newsroom


class Judged:
    """Acceptance, and the entries that its records make."""

    def __init__(self, known, max_strings=20_000, **limits):
        settings = replace(Settings().section("acceptance", AcceptanceSettings), **limits)
        self.acceptance = Acceptance(Evidence(known, settings, max_strings), simple_trees())
        self.edits = defaultdict(lambda: Edit(StoredEntry()))

    def add(self, items):
        documents, analysed = zip(*items, strict=True)
        batch = AnalysedBatch.of(documents, joined(analysed), BEIJING, 1980)
        for word, record in self.acceptance.judge(batch).items():
            self.edits[word].absorb(record, 1, feedback=True)

    def entry(self, word):
        return self.edits[word].entry

    def accepted(self):
        entries = (edit.entry for edit in self.edits.values())
        return {entry.spelling: entry.kind for entry in entries if entry.status == "accepted"}

    def value(self, word, check):
        return self.edits[word].verdict.checks()[check][0]

    def first_failed(self, word):
        """The check that keeps a candidate out. One that was never judged lacks documents."""
        assert self.entry(word).status == "candidate"
        verdict = self.edits[word].verdict
        for name, (value, sense, limit) in verdict.checks().items() if verdict else ():
            if value < limit if sense == ">=" else value > limit:
                return name
        return None if verdict else "documents"


@pytest.fixture(scope="session")
def known():
    return simple_parts()


@pytest.fixture
def newsroom():
    return Newsroom()


@pytest.fixture
def judge_with(known):
    return lambda **settings: Judged(known, **settings)


@pytest.fixture
def judged(judge_with):
    return judge_with()
