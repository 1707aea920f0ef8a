"""The pages' words, in English or Chinese. They stand in `locales/`."""

import re
from datetime import UTC, date, datetime
from functools import cache
from pathlib import Path
from typing import Any

from starlette.requests import Request

from extractor.acceptance.settings import WORDINGS
from extractor.lexicon.rows import CoinedEntry, Details, EmergingEntry, History, Opinion
from extractor.schema import read_yaml

LANGUAGES = ("en", "zh")
LANGUAGE_COOKIE = "newwords_language"

_UNITS = (("days", 86_400), ("hours", 3600), ("minutes", 60))


class Language:
    def __init__(self, code: str) -> None:
        self.code = code
        self.phrases = _flattened(read_yaml(Path(__file__).with_name("locales") / f"{code}.yaml"))

    def __call__(self, key: str, **values: Any) -> str:
        """A phrase. One written `singular|plural` depends on the value `n`."""
        singular, _, plural = self.phrases[key].partition("|")
        return (plural if plural and values["n"] != 1 else singular).format(**values)

    def ago(self, moment: datetime) -> str:
        seconds = (datetime.now(UTC) - moment).total_seconds()
        for unit, length in _UNITS:
            if seconds >= length:
                return self(f"ago.{unit}", n=int(seconds // length))
        return self("ago.now")

    def period(self, start: date, by: str) -> str:
        return self(f"period.{by}", start=start)

    def rise(self, entry: EmergingEntry) -> str:
        key = "emerging.rise" if entry.documents_before else "emerging.first"
        return self(key, n=entry.documents_since, day=entry.emerged, before=entry.documents_before)

    def doubts(self, entry: EmergingEntry | CoinedEntry) -> list[str]:
        """Why it may not be new."""
        known = [self("word.in_use_by", year=entry.in_use_by.year)] if entry.in_use_by else []
        is_marked = isinstance(entry, EmergingEntry) and entry.new_source
        return known + [self("emerging.new_source")] * is_marked

    def history(self, history: History) -> str:
        """How much stands behind a list of emerging words."""
        if not history.documents:
            return self("emerging.no_history")
        key = "emerging.young" if history.is_short else "emerging.history"
        return self(key, n=history.days, documents=self("documents", n=history.documents))

    def check(self, name: str) -> str:
        measure = WORDINGS[name][self.code].measure if name in WORDINGS else name
        return measure[0].upper() + measure[1:]

    def reason(self, details: Details) -> str:
        """Why a word has its status."""
        name = details.decided_by
        if name == "evidence" and not all(check.passed for check in details.checks):
            return self("reason.evidence_kept")
        if name in ("person", "evidence", "opinion"):
            return self(f"reason.{name}_{details.entry.status}")
        if self.code == "en":
            return details.reason
        return self("reason.failed", failure=WORDINGS[name][self.code].failure)

    def opinion(self, opinion: Opinion) -> str:
        key = "opinion.plain" if opinion.surprise is None else "opinion.surprised"
        return self(key, **vars(opinion) | {"kind": self(f"kind.{opinion.kind}")})

    def merge(self, step: dict[str, Any]) -> str:
        """A step of `Analyzer.explain`, with the grammar's symbols put into words."""
        rule = self.phrases.get(f"merge.{step['rule']}", step["rule"])
        if grammar := re.fullmatch(r"\((\w+)\) (\S+) +(\S+)", rule):
            left, right = (self.phrases.get(f"merge.{s}", s) for s in grammar.group(2, 3))
            rule = self("merge.grammar", number=grammar[1], left=left, right=right)
        measure = "priority" if "priority" in step else "log_odds"
        return self(f"merge.{measure}", rule=rule, value=step[measure])


@cache
def language(code: str) -> Language:
    return Language(code)


def language_of(request: Request) -> Language:
    """The one just chosen, or chosen earlier, or else the browser's."""
    accepted = request.headers.get("accept-language", "").lower().split(",")
    wishes = [request.query_params.get("lang"), request.cookies.get(LANGUAGE_COOKIE)]
    wishes += [tag.strip()[:2] for tag in accepted]
    return language(next((code for code in wishes if code in LANGUAGES), "en"))


def _flattened(phrases: dict[str, Any], parent: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in phrases.items():
        name = f"{parent}{key}"
        flat |= _flattened(value, f"{name}.") if isinstance(value, dict) else {name: value}
    return flat
