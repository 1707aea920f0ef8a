"""A method reads one portion at a time: a text of a batch, or a stretch of a long one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import CUT, FoldedText
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.tables import NEWLINE

# A longer text is analysed in portions, which bounds the memory and keeps the tables in the cache.
PORTION_SIZE = 20_000
START, END = range(2)


class Tokens(NamedTuple):
    """A segmentation that covers the text. Token i spans `bounds[i]` to `bounds[i + 1]`."""

    bounds: np.ndarray
    """int32."""
    confidences: np.ndarray
    """float32: how likely the token is a word. It matters only for those outside the dictionary."""
    kinds: np.ndarray
    """uint8: positions in `results.KINDS`."""
    tags: np.ndarray = np.empty(0, np.uint8)
    """Positions in `Vocabulary.tag_names`. Empty unless the method finds parts of speech."""


@kernel
def find_portions(text: FoldedText, starts: np.ndarray) -> np.ndarray:
    """Rows of START and END. An empty text has no portion.

    `text` is several texts with a line end between each two. `starts` says where each begins,
    and then where one more would.
    """
    portions = np.empty((len(starts) + len(text.codes) // (PORTION_SIZE // 2), 2), np.int64)
    count = 0
    for number in range(len(starts) - 1):
        start, text_end = starts[number], starts[number + 1] - 1
        while start < text_end:
            end = text_end if text_end - start <= PORTION_SIZE else _portion_end(text, start)
            portions[count, START], portions[count, END] = start, end
            start, count = end, count + 1
    return portions[:count]


@helper
def _portion_end(text: FoldedText, start: int) -> int:
    """The last line end in the second half of a full portion, or else the last mark."""
    end = limit = start + PORTION_SIZE
    for at in range(limit - 1, start + PORTION_SIZE // 2 - 1, -1):
        if text.codes[at] == NEWLINE:
            return at
        if end == limit and text.gaps[at] == CUT:
            end = at
    return end


@kernel
def portion_of(text: FoldedText, start: int, end: int) -> FoldedText:
    gaps = text.gaps[start : end + 1].copy()
    gaps[0] = gaps[-1] = CUT
    return FoldedText(text.codes[start:end], text.classes[start:end], gaps)


def cut_each_portion(
    cut: Callable[[FoldedText], Tokens], text: FoldedText, starts: np.ndarray
) -> Tokens:
    """The tokens of all portions. Each line end between two texts is a token too."""
    size = len(text.codes)
    if len(starts) == 2 and 0 < size <= PORTION_SIZE:
        return cut(text)
    portions = find_portions(text, starts).tolist()
    cuts = [(start, cut(portion_of(text, start, end))) for start, end in portions]
    is_bound = np.zeros(size + 1, np.bool_)
    is_bound[starts[:-1]] = is_bound[starts[1:] - 1] = True
    for start, own in cuts:
        is_bound[start + own.bounds] = True
    bounds = np.flatnonzero(is_bound).astype(np.int32)
    confidences, kinds = np.zeros(len(bounds) - 1, np.float32), np.zeros(len(bounds) - 1, np.uint8)
    tags = np.zeros(len(kinds) if any(own.tags.size for _, own in cuts) else 0, np.uint8)
    columns: tuple[np.ndarray, ...] = confidences, kinds, tags
    for first, (_, own) in zip(np.searchsorted(bounds, [s for s, _ in cuts]), cuts, strict=True):
        for whole, values in zip(columns, own[1:], strict=True):
            whole[first : first + len(values)] = values
    return Tokens(bounds, confidences, kinds, tags)
