"""Analyses many texts on several cores. The result does not depend on how many."""

import os
from bisect import bisect_left
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from extractor.analysed import NO_TEXTS, AnalysedTexts, joined
from extractor.documents import Document, Refusal
from extractor.errors import NewwordsError

if TYPE_CHECKING:
    from extractor.analysis import Analyzer

# Less than this is not worth handing to another thread.
_MIN_SHARE_CHARACTERS = 8000


def analyse_documents(
    analyzer: "Analyzer", documents: Sequence[Document], jobs: int
) -> tuple[AnalysedTexts, dict[int, Refusal]]:
    """Those that could be analysed, and by their positions why the others could not.

    Threads will do, since kernels release the GIL.
    """
    texts = [document.content for document in documents]
    failures: dict[int, Refusal] = {}

    def analyse(share: range) -> AnalysedTexts:
        try:
            return analyzer.analyze_all(texts[share.start : share.stop])
        except MemoryError:
            raise
        except Exception as error:
            # Otherwise one document would stop the stream, again after every restart.
            if len(share) > 1:
                return joined([analyse(range(number, number + 1)) for number in share])
            place = documents[share.start].place
            failures[share.start] = Refusal(place, f"its analysis failed: {error!r}")
            return NO_TEXTS

    shares = _shares(texts, jobs)
    if len(shares) <= 1:
        return joined(list(map(analyse, shares))), failures
    with ThreadPoolExecutor(min(jobs, len(shares)), "analysis") as threads:
        return joined(list(threads.map(analyse, shares))), dict(sorted(failures.items()))


def checked_jobs(jobs: int | None) -> int:
    """None is one for each core that this process may use."""
    if jobs is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return cores or 1
    if jobs < 1:
        raise NewwordsError(f"jobs must be 1 or more, not {jobs}")
    return jobs


def _shares(texts: Sequence[str], jobs: int) -> list[range]:
    """At most `jobs` runs of texts, of about equal length."""
    ends = list(accumulate(map(len, texts), initial=0))
    size = max(ends[-1] // jobs + 1, _MIN_SHARE_CHARACTERS)
    cuts = {0, len(texts), *(bisect_left(ends, at) for at in range(size, ends[-1], size))}
    return [range(*pair) for pair in pairwise(sorted(cuts))]
