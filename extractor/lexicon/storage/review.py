"""A person's decisions."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from extractor.errors import NewwordsError
from extractor.folding import visible, word_key
from extractor.lexicon.queries.listing import chunks
from extractor.lexicon.rows import Decision
from extractor.lexicon.storage.store import Store, encode

MAX_WORD_LENGTH = 100
# As in "Color OS" and "维生素 C". Between Chinese or single letters, a space parts two words.
_SPACE_IN_A_NAME = re.compile(r"(?<=\S[!-~]) (?=\S)|(?<=\S) (?=[!-~]\S)|(?<=\S\S) (?=[!-~])")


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
    decision: Literal["accepted", "rejected"] | None,
    kind: str | None = None,
) -> list[Decision]:
    """Records a decision on each word, or with None undoes it. One bad word stops them all."""
    spellings = [checked_word(word) for word in ([words] if isinstance(words, str) else words)]
    decisions = []
    for chunk in chunks(spellings):
        request = {
            "decision": decision or "",
            "kind": kind or "",
            "words": [(word_key(word), word) for word in chunk],
        }
        replies = store.run("decide", encode(request))
        decisions += [
            Decision(word, before.decode() or None, after.decode() or None, bool(changed))
            for word, (before, after, changed) in zip(chunk, replies, strict=True)
        ]
    return decisions
