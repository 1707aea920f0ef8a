"""A person's decisions."""

import re
import time
import unicodedata
from collections.abc import Iterable
from datetime import datetime
from functools import partial

from extractor.acceptance.status import Ruling
from extractor.errors import NewwordsError
from extractor.folding import visible, word_key
from extractor.lexicon.entry import StoredEntry
from extractor.lexicon.rows import Decision
from extractor.lexicon.storage.editing import edit_entries
from extractor.lexicon.storage.store import Store
from extractor.results import Kind

MAX_WORD_LENGTH = 100
# As in "Color OS" and "维生素 C". Between Chinese or single letters, a space parts two words.
_SPACE_IN_A_NAME = re.compile(r"(?<=\S[!-~]) (?=\S)|(?<=\S) (?=[!-~]\S)|(?<=\S\S) (?=[!-~])")
# Few enough to be read and written between two writes of a busy judge.
_WORDS_A_WRITE = 200


def checked_word(word: str) -> str:
    """`word` as it would be stored; an error if no dictionary could hold it."""
    spelling = visible(word).strip()
    unspaced = _SPACE_IN_A_NAME.sub("", spelling)
    if not spelling:
        problem = "it is empty"
    elif len(spelling) > MAX_WORD_LENGTH:
        problem = f"it is longer than {MAX_WORD_LENGTH} characters"
    elif any(c.isspace() or unicodedata.category(c) in ("Cc", "Cs") for c in unspaced):
        problem = "it has white space or an unprintable character inside"
    else:
        return spelling
    raise NewwordsError(f"{word[:MAX_WORD_LENGTH]!r} cannot be a word: {problem}")


def decide(
    store: Store,
    words: str | Iterable[str],
    decision: Ruling | None,
    kind: Kind | None = None,
) -> list[Decision]:
    """Records a decision on each word, or with None undoes it. One bad word stops them all."""
    spellings = [checked_word(word) for word in ([words] if isinstance(words, str) else words)]
    store.record_settings()
    decisions = []
    for start in range(0, len(spellings), _WORDS_A_WRITE):
        chunk = spellings[start : start + _WORDS_A_WRITE]
        change = partial(_decide, chunk, decision, kind, store.moment(time.time()))
        decisions += edit_entries(store, list(map(word_key, chunk)), change)
    return decisions


def _decide(
    spellings: list[str],
    decision: Ruling | None,
    kind: Kind | None,
    now: datetime,
    entries: dict[str, StoredEntry],
) -> list[Decision]:
    decisions = []
    for spelling in spellings:
        entry = entries[word_key(spelling)]
        before = entry.copy()
        if decision:
            entry.decide(decision, spelling, kind, now)
        else:
            entry.undo()
        changed = bool(entry.status or before.status) and entry != before
        decisions.append(Decision(spelling, before.status, entry.status, changed))
    return decisions
