"""`compare`: the words that are typical of a period, an outlet or a corpus."""

import logging
from datetime import date
from typing import Unpack

from extractor.citations.accepting import accepted_words
from extractor.citations.keywords import Keywords
from extractor.citations.rows import Keyword
from extractor.citations.scope import Scope
from extractor.citations.scratch import scratch_database
from extractor.citations.sides import Sides
from extractor.config import Config, Settings
from extractor.documents import InputSettings
from extractor.documents.model import LongTextSettings
from extractor.library.citing import check_limit
from extractor.library.given import Texts, read_given
from extractor.library.options import Options, input_and_analysis
from extractor.pipeline.analysing import checked_jobs
from extractor.pipeline.deliveries import log_refusal
from extractor.pipeline.loading import analysis_settings, load_acceptance, load_analyzer

log = logging.getLogger(__name__)


def compare(
    texts: Texts,
    *,
    since: date | str | None = None,
    until: date | str | None = None,
    against: Texts | None = None,
    against_since: date | str | None = None,
    against_until: date | str | None = None,
    limit: int | None = None,
    jobs: int | None = None,
    config: Config | None = None,
    **options: Unpack[Options],
) -> list[Keyword]:
    """The words, from the most typical of one side to the most typical of the other.

    One side is the `texts` of the period and of the option `source`. The other is `against`, or
    else the rest of `texts`, within its own period. `limit` holds for each side. `texts` and the
    other options are those of `discover`.
    """
    check_limit(limit)
    input_flags, analysis_flags = input_and_analysis(options)
    source, settings, jobs = input_flags.pop("source"), Settings(config), checked_jobs(jobs)
    reading = LongTextSettings.of(settings.section("input", InputSettings, **input_flags))
    analysis = analysis_settings(settings, **analysis_flags)
    scope = Scope.of(reading.timezone, since, until, source)
    with scratch_database() as database:
        sides = Sides(database, scope, Scope.of(reading.timezone, against_since, against_until))
        others = None if against is None else read_given(against, reading)
        documents = sides.read(read_given(texts, reading), others)
        analyzer = load_analyzer(analysis)
        acceptance = load_acceptance(analyzer, analysis, settings)
        accepted = accepted_words(documents, analyzer, acceptance, settings, jobs, log_refusal)
        for note in sides.notes():
            log.warning("%s", note)
        return list(Keywords(sides, analyzer, accepted, jobs).ranked(limit))
