"""Analyses many texts on several cores. The result does not depend on how many."""

import os
from bisect import bisect_left
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from extractor.analysed import NO_TEXTS, AnalysedTexts, joined
from extractor.documents import Document, Refusal
from extractor.errors import NewwordsError

if TYPE_CHECKING:
    from extractor.analysis import Analyzer

# What a thread takes at a time. Less is not worth handing over, and more needs fresh memory.
_FEWEST_CHARACTERS, _MOST_CHARACTERS = 8000, 60_000


def analyse_documents(
    analyzer: "Analyzer", documents: Sequence[Document], jobs: int
) -> tuple[AnalysedTexts, dict[int, Refusal]]:
    """Those that could be analysed, and by their positions why the others could not.

    Threads will do, since kernels release the GIL.
    """
    texts = [document.content for document in documents]
    shares = _shares(texts, jobs)
    errors: dict[int, Exception] = {}
    analyse = partial(_analyse, analyzer, texts, errors)
    if min(jobs, len(shares)) <= 1:
        analysed = joined(list(map(analyse, shares)))
    else:
        with ThreadPoolExecutor(min(jobs, len(shares)), "analysis") as threads:
            analysed = joined(list(threads.map(analyse, shares)))
    return analysed, {
        number: Refusal(documents[number].place, f"its analysis failed: {errors[number]!r}")
        for number in sorted(errors)
    }


def checked_jobs(jobs: int | None) -> int:
    """None is one for each core that this process may use."""
    if jobs is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return cores or 1
    if jobs < 1:
        raise NewwordsError(f"jobs must be 1 or more, not {jobs}")
    return jobs


def _analyse(
    analyzer: "Analyzer", texts: Sequence[str], errors: dict[int, Exception], share: range
) -> AnalysedTexts:
    """A text that fails is left out, and noted in `errors`."""
    try:
        return analyzer.analyze_all(texts[share.start : share.stop])
    except MemoryError:
        raise
    except Exception as error:
        # Otherwise one document would stop the stream, again after every restart.
        if len(share) == 1:
            errors[share.start] = error
            return NO_TEXTS
        return joined([_analyse(analyzer, texts, errors, range(at, at + 1)) for at in share])


def _shares(texts: Sequence[str], jobs: int) -> list[range]:
    """Runs of texts of about equal length, enough for all jobs."""
    ends = list(accumulate(map(len, texts), initial=0))
    size = min(max(ends[-1] // jobs + 1, _FEWEST_CHARACTERS), _MOST_CHARACTERS)
    cuts = {0, len(texts), *(bisect_left(ends, at) for at in range(size, ends[-1], size))}
    return [range(*pair) for pair in pairwise(sorted(cuts))]
