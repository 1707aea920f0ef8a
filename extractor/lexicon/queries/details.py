"""All that is known of one word: its curve, its examples, and why it has its status."""

import json
import re
from datetime import date

from extractor.acceptance.records import CONTEXT
from extractor.acceptance.settings import WORDINGS
from extractor.background.lookup import UNUSED, Background
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.explanations import is_explained
from extractor.lexicon.opinion import parse_opinion
from extractor.lexicon.rows import Check, DayCount, Details, Entry, Example, SourceCount
from extractor.lexicon.storage.store import Store, fields

_EARLIER_SENTENCES = re.compile(r".*(?:[。！？!?][”’」』]?|\n)\s*", re.DOTALL)
_REST_OF_SENTENCE = re.compile(r"[^。！？!?\n]*(?:[。！？!?][”’」』]?|(?=\n))")
_FIRST_CLAUSE = re.compile(r"^[^，；：,;]*[，；：,;]")
_LAST_CLAUSE = re.compile(r"[，；：,;][^，；：,;]*$")


def read_details(store: Store, key: str) -> Details | None:
    row, days, examples, evidence = store.ask_all(
        [
            ("HGETALL", store.keys("word", key)),
            ("HGETALL", store.keys("days", key)),
            ("LRANGE", store.keys("examples", key), 0, -1),
            ("GET", store.keys("evidence", key)),
        ],
        atomic=True,
    )
    if not row:
        return None
    stored = StoredEntry.from_hash(fields(row))
    entry = stored.as_row(store.zone)
    if (explanation := (stored.explanation or "").encode()) and explanation not in examples:
        # In a full list it takes the place of the oldest but the first.
        if len(examples) >= store.settings.max_examples:
            del examples[min(1, len(examples) - 1)]
        examples.append(explanation)
    checks = tuple(
        Check(name, value, needs, limit, value >= limit if needs == ">=" else value <= limit)
        for name, (value, needs, limit) in json.loads(evidence or "{}").items()
    )
    history = (DayCount(date.fromisoformat(d), int(n)) for d, n in sorted(fields(days).items()))
    sentences: dict[str, Example] = {}
    for example in sorted((_example(store, e) for e in examples), key=lambda e: e.time):
        sentences.setdefault(example.text, example)
    shown = tuple(
        sorted(sentences.values(), key=lambda e: not is_explained(e.text, e.start, e.end))
    )
    opinion = parse_opinion(stored.opinion).as_row() if stored.opinion else None
    is_overruled = bool(opinion) and stored.status_by_evidence != entry.status
    reason = _reason(entry, checks, is_overruled=is_overruled)
    uses = Background.of(store.all_settings).uses([key]).get(key, UNUSED)
    by_size = sorted(stored.sources.items(), key=lambda item: (-item[1], item[0]))
    sources = tuple(SourceCount(*each) for each in by_size)
    return Details(entry, *reason, checks, tuple(history), shown, opinion, uses.in_use_by, sources)


def _reason(entry: Entry, checks: tuple[Check, ...], *, is_overruled: bool) -> tuple[str, str]:
    if entry.reviewed:
        return "person", f"A person {entry.status} it."
    if is_overruled and entry.status == "accepted":
        return "opinion", "Accepted: the encoder's opinion makes up for what the evidence lacks."
    if is_overruled:
        return "opinion", "Not accepted: the encoder's doubt outweighs the evidence."
    if entry.status == "accepted" and all(check.passed for check in checks):
        return "evidence", "Accepted: the evidence passed every check."
    if entry.status == "accepted":
        return "evidence", "Accepted: it once passed every check, and has not fallen far since."
    for check in checks:
        if not check.passed:
            measure, meaning = WORDINGS[check.name]["en"]
            bound = "at least" if check.needs == ">=" else "at most"
            return check.name, (
                f"Not accepted: {meaning} "
                f"({measure}: {check.value:g}, and {bound} {check.threshold:g} is needed)."
            )
    return "documents", f"Not accepted: {WORDINGS['documents']['en'].failure}."


def _example(store: Store, stored: bytes) -> Example:
    """A stored stretch of text, cut down to the word's sentence, or to whole clauses of it."""
    row = json.loads(stored)
    text, start, end = row["text"], row["start"], row["end"]
    before, after = text[:start], text[end:]
    if earlier := _EARLIER_SENTENCES.match(before):
        before = before[earlier.end() :]
    elif len(before) == CONTEXT:
        before = "…" + _FIRST_CLAUSE.sub("", before)
    if rest := _REST_OF_SENTENCE.match(after):
        after = rest[0]
    elif len(after) == CONTEXT:
        after = _LAST_CLAUSE.sub("", after) + "…"
    return Example(
        text=before + text[start:end] + after,
        start=len(before),
        end=len(before) + end - start,
        title=row["title"],
        source=row["source"],
        url=row["url"],
        time=store.moment(row["time"]),
    )
