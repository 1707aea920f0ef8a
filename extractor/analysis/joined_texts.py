"""Many texts as the one string that a method reads, and the way back to their own offsets."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from extractor.folding import SKIPPED

_NOTHING_SKIPPED = np.zeros(0, np.int64)


class JoinedTexts(NamedTuple):
    text: str
    """The texts as `folding.closed_up` gives them, with a line end between each two."""
    starts: np.ndarray
    """Where each begins, and then where one more would."""
    skipped: np.ndarray
    """For each character that was left out, the offset in `text` of the one after it."""


def join_texts(texts: Sequence[str]) -> JoinedTexts:
    starts = np.array([0, *accumulate([len(text) + 1 for text in texts])])
    pieces = SKIPPED.split("\n".join(texts))
    if len(pieces) == 1:
        return JoinedTexts(pieces[0], starts, _NOTHING_SKIPPED)
    skipped = np.array([*accumulate(map(len, pieces[:-1]))])
    starts -= (skipped + np.arange(len(skipped))).searchsorted(starts)
    return JoinedTexts("".join(pieces), starts, skipped)


def restore_offsets(occurrences: np.ndarray, joined: JoinedTexts) -> set[int]:
    """Makes them refer to the texts as they were. Gives the texts in which a span grew."""
    texts, skipped = occurrences["text"], joined.skipped
    offsets = joined.starts[texts]
    earlier = skipped.searchsorted(offsets)
    before_start = skipped.searchsorted(offsets + occurrences["start"], "right") - earlier
    before_end = skipped.searchsorted(offsets + occurrences["end"]) - earlier
    occurrences["start"] += before_start
    occurrences["end"] += before_end
    return set(texts[before_start != before_end].tolist())
