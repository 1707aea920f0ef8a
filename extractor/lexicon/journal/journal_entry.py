"""One batch in the journal."""

import io
from typing import NamedTuple, Self

import numpy as np

from extractor.acceptance.batch import AnalysedBatch
from extractor.lexicon.journal.packing import pack, read_arrays


class JournalEntry(NamedTuple):
    token: str
    """Random, so it tells this batch from one that got its number after Redis lost data."""
    batch: AnalysedBatch | None
    """None stands in for one that was damaged, and has been given up."""
    feedback: bool
    """Whether the worker that analysed it had the lexicon's words."""

    def pack(self) -> bytes:
        assert self.batch
        return pack({**self.batch.arrays(), "feedback": np.array(self.feedback)})

    @classmethod
    def unpack(cls, token: str, packed: bytes) -> Self:
        arrays = read_arrays(io.BytesIO(packed))
        return cls(token, AnalysedBatch.from_arrays(arrays), bool(arrays["feedback"]))
