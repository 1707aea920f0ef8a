"""`uses` and `neighbours`: the evidence for a word in a corpus, without a lexicon."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Unpack

from extractor.citations.concordance import Concordance
from extractor.citations.rows import Neighbour, Side, Use
from extractor.citations.scope import Scope
from extractor.citations.scratch import scratch_database
from extractor.citations.search import Search
from extractor.config import Config, Settings
from extractor.documents import InputSettings
from extractor.documents.model import LongTextSettings
from extractor.errors import NewwordsError
from extractor.library.given import Texts, read_given
from extractor.library.options import Options, input_and_analysis

log = logging.getLogger(__name__)


def uses(
    words: str | Iterable[str],
    texts: Texts,
    *,
    since: date | str | None = None,
    until: date | str | None = None,
    limit: int | None = None,
    whole: bool = False,
    best: bool = False,
    config: Config | None = None,
    **options: Unpack[Options],
) -> list[Use]:
    """Every use of a string, or of each of several, in any spelling: the earliest first.

    `texts` and the options are those of `discover`, but `source` keeps only that source's
    documents. `until` includes its day, and `limit` holds for each word. `whole` keeps the uses
    that the analysis cuts as whole tokens, and `best` puts good citations first.
    """
    check_limit(limit)
    with _read(words, texts, since, until, whole, None, config, options) as concordance:
        return list(concordance.uses(limit, best=best))


def neighbours(
    words: str | Iterable[str],
    texts: Texts,
    *,
    side: Side,
    since: date | str | None = None,
    until: date | str | None = None,
    limit: int | None = None,
    whole: bool = False,
    config: Config | None = None,
    **options: Unpack[Options],
) -> list[Neighbour]:
    """The words directly to the `left` or `right` of what `uses` finds, the commonest first."""
    check_limit(limit)
    if side not in ("left", "right"):
        raise NewwordsError(f"side must be left or right, not {side!r}")
    with _read(words, texts, since, until, whole, side, config, options) as concordance:
        return list(concordance.neighbours(limit))


def check_limit(limit: int | None) -> None:
    if (limit or 0) < 0:
        raise NewwordsError("limit must be 0 or more")


@contextmanager
def _read(
    words: str | Iterable[str],
    texts: Texts,
    since: date | str | None,
    until: date | str | None,
    whole: bool,
    side: Side | None,
    config: Config | None,
    options: Options,
) -> Iterator[Concordance]:
    search, settings = Search([words] if isinstance(words, str) else words), Settings(config)
    input_flags, analysis_flags = input_and_analysis(options)
    source, analyzer = input_flags.pop("source"), None
    reading = LongTextSettings.of(settings.section("input", InputSettings, **input_flags))
    scope = Scope.of(reading.timezone, since, until, source)
    if whole or side:
        from extractor.pipeline.loading import analysis_settings, load_analyzer

        analyzer = load_analyzer(analysis_settings(settings, **analysis_flags))
    with scratch_database() as database:
        concordance = Concordance(database, search, scope, analyzer, whole=whole, side=side)
        concordance.read(read_given(texts, reading, counts=False))
        for note in concordance.notes():
            log.warning("%s", note)
        yield concordance
