"""Analyses many texts on several cores. The result does not depend on how many."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import TYPE_CHECKING

from extractor.documents import Document, Refusal
from extractor.errors import NewwordsError
from extractor.results import Analysis

if TYPE_CHECKING:
    from extractor.analysis import Analyzer

# Less than this is not worth handing to another thread.
_MIN_SHARE_CHARACTERS = 8000


def analyse_texts(
    analyzer: "Analyzer", texts: Sequence[str], jobs: int
) -> list[Analysis | Exception]:
    """Each text's analysis, or why it failed. Threads will do, since kernels release the GIL."""
    shares = _shares(texts, jobs)
    if len(shares) <= 1:
        return _analyse(analyzer, texts)
    with ThreadPoolExecutor(len(shares), "analysis") as threads:
        return list(chain.from_iterable(threads.map(lambda own: _analyse(analyzer, own), shares)))


def failure(document: Document, error: Exception) -> Refusal:
    return Refusal(document.place, f"its analysis failed: {error!r}")


def checked_jobs(jobs: int | None) -> int:
    """None is one for each core that this process may use."""
    if jobs is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return cores or 1
    if jobs < 1:
        raise NewwordsError(f"jobs must be 1 or more, not {jobs}")
    return jobs


def _analyse(analyzer: "Analyzer", texts: Sequence[str]) -> list[Analysis | Exception]:
    try:
        return list(analyzer.analyze_all(texts)) if texts else []
    except MemoryError:
        raise
    except Exception as error:
        # Otherwise one document would stop the stream, again after every restart.
        if len(texts) == 1:
            return [error]
        return [result for text in texts for result in _analyse(analyzer, [text])]


def _shares(texts: Sequence[str], jobs: int) -> list[Sequence[str]]:
    """At most `jobs` runs of texts, of about equal length."""
    size = max(sum(map(len, texts)) // jobs + 1, _MIN_SHARE_CHARACTERS)
    shares, start, characters = [], 0, 0
    for end, text in enumerate(texts, 1):
        characters += len(text)
        if characters >= size or end == len(texts):
            shares.append(texts[start:end])
            start, characters = end, 0
    return shares
