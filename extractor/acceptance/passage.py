"""An entry of the journal: a batch of analysed documents, as one text."""

import io
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance.roles import NOUN, PERSON, PLACE, PROPER
from extractor.acceptance.sightings import Dated
from extractor.results import Analysis

# Days are counted from the start of 1900, so that they fit 16 bits.
DAY_ZERO = 693_596
FROM_LEXICON = -1.0

DOCUMENT = np.dtype([("start", "<i4"), ("time", "<i8"), ("day", "<u2"), ("source", "<u2")])
REPORT = np.dtype(
    [("start", "<i4"), ("end", "<i4"), ("confidence", "<f4"), ("role", "u1"), ("counted", "?")]
)

_ROLES = {"person": PERSON, "place": PLACE, "organization": PROPER, "name": PROPER}


class Passage(NamedTuple):
    text: str
    """The documents, each with a line end after it."""
    roles: np.ndarray
    """The role of the token that starts at each character; 0 inside a token."""
    documents: np.ndarray
    reports: np.ndarray
    """Each place where the analysis reported a word, in order."""
    sources: list[str]
    """`Dated.source` of each document."""

    def pack(self) -> bytes:
        packed = io.BytesIO()
        np.savez(
            packed,
            text=np.frombuffer(self.text.encode("utf-16-le", "replace"), np.uint8),
            roles=self.roles,
            documents=self.documents,
            reports=self.reports,
            sources=np.frombuffer("\n".join(self.sources).encode(errors="replace"), np.uint8),
        )
        return packed.getvalue()

    @classmethod
    def unpack(cls, packed: bytes) -> "Passage":
        with np.load(io.BytesIO(packed)) as arrays:
            return cls(
                arrays["text"].tobytes().decode("utf-16-le"),
                arrays["roles"],
                arrays["documents"],
                arrays["reports"],
                arrays["sources"].tobytes().decode().split("\n"),
            )


def as_passage(batch: Sequence[tuple[Dated, Analysis]], entry_roles: np.ndarray) -> Passage:
    documents: list[Any] = []
    reports: list[Any] = []
    bounds, at = [], 0
    for dated, analysis in batch:
        source_bit = 1 << zlib.crc32((dated.outlet or "").encode(errors="replace")) % 16
        documents.append((at, dated.time, dated.ordinal - DAY_ZERO, source_bit))
        bounds.append(analysis.bounds[:-1] + at)
        for words, counted in ((analysis.words, True), (analysis.doubtful, False)):
            for word in words:
                confidence = FROM_LEXICON if word.from_lexicon else word.confidence
                role = _ROLES.get(word.kind, NOUN)
                for start, end in word.spans:
                    reports.append((at + start, at + end, confidence, role, counted))
        at += len(analysis.text) + 1
    entries = np.concatenate([analysis.entries for _, analysis in batch])
    roles = np.zeros(at, np.uint8)
    roles[np.concatenate(bounds)] = entry_roles[np.minimum(entries, len(entry_roles) - 1)]
    ordered = np.array(reports, REPORT)
    return Passage(
        "".join(analysis.text + "\n" for _, analysis in batch),
        roles,
        np.array(documents, DOCUMENT),
        ordered[np.argsort(ordered["start"])],
        [dated.source for dated, _ in batch],
    )


def blank_passage() -> Passage:
    return Passage("\n", np.zeros(1, np.uint8), np.zeros(1, DOCUMENT), np.zeros(0, REPORT), [""])
