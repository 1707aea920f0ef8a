"""Which of a lexicon's entries go into an export."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from extractor.lexicon.rows import Entry, Sort
from extractor.library.lexicon import Lexicon
from extractor.results import KINDS


def select(
    lexicon: Lexicon,
    *,
    kind: Iterable[Any] | None = None,
    terms: bool = True,
    sort: Sort = "score",
    as_of: date | None = None,
    limit: int | None = None,
    offset: int = 0,
    **filters: Any,
) -> list[Entry]:
    """The entries that `Lexicon.words` would list; without `terms`, less the compound terms."""
    kinds = [each for each in kind or KINDS if terms or each != "term"]
    if not kinds:
        return []
    return lexicon.words(**filters, kind=kinds, sort=sort, as_of=as_of, limit=limit, offset=offset)
