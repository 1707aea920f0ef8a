"""A method reads one part at a time: a text of a batch, or a stretch of a long one."""

import numpy as np

from extractor.analysis.method import Method, Tokens
from extractor.analysis.normalize import CUT, Text
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.tables import NEWLINE

# A longer text is analysed in parts, which bounds the memory and keeps the tables in the cache.
PART_SIZE = 20_000
START, END = range(2)


@kernel
def find_parts(text: Text, starts: np.ndarray) -> np.ndarray:
    """Rows of START and END. An empty text has no part.

    `text` is several texts with a line end between each two. `starts` says where each begins,
    and then where one more would.
    """
    parts = np.empty((len(starts) + len(text.codes) // (PART_SIZE // 2), 2), np.int64)
    count = 0
    for number in range(len(starts) - 1):
        start, text_end = starts[number], starts[number + 1] - 1
        while start < text_end:
            end = text_end if text_end - start <= PART_SIZE else _part_end(text, start)
            parts[count, START], parts[count, END] = start, end
            start, count = end, count + 1
    return parts[:count]


@helper
def _part_end(text: Text, start: int) -> int:
    """The last line end in the second half of a full part, or else the last mark."""
    end = limit = start + PART_SIZE
    for at in range(limit - 1, start + PART_SIZE // 2 - 1, -1):
        if text.codes[at] == NEWLINE:
            return at
        if end == limit and text.gaps[at] == CUT:
            end = at
    return end


@kernel
def part_of(text: Text, start: int, end: int) -> Text:
    gaps = text.gaps[start : end + 1].copy()
    gaps[0] = gaps[-1] = CUT
    return Text(text.codes[start:end], text.classes[start:end], gaps)


def cut_each_part(method: Method, text: Text, starts: np.ndarray) -> Tokens:
    """The tokens of all parts. Each line end between two texts is a token too."""
    size = len(text.codes)
    if len(starts) == 2 and 0 < size <= PART_SIZE:
        return method.cut(text)
    parts = find_parts(text, starts).tolist()
    cuts = [(start, method.cut(part_of(text, start, end))) for start, end in parts]
    is_bound = np.zeros(size + 1, np.bool_)
    is_bound[starts[:-1]] = is_bound[starts[1:] - 1] = True
    for start, cut in cuts:
        is_bound[start + cut.bounds] = True
    bounds = np.flatnonzero(is_bound).astype(np.int32)
    confidences, kinds = np.zeros(len(bounds) - 1, np.float32), np.zeros(len(bounds) - 1, np.uint8)
    tags = np.zeros(len(kinds) if any(cut.tags.size for _, cut in cuts) else 0, np.uint8)
    columns: tuple[np.ndarray, ...] = confidences, kinds, tags
    for first, (_, cut) in zip(np.searchsorted(bounds, [s for s, _ in cuts]), cuts, strict=True):
        for whole, part in zip(columns, cut[1:], strict=True):
            whole[first : first + len(part)] = part
    return Tokens(bounds, confidences, kinds, tags)
