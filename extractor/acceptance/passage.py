"""A batch as the counting reads it: with the role of each token."""

import zlib
from typing import NamedTuple

import numpy as np

from extractor.acceptance.batch import AnalysedBatch
from extractor.acceptance.roles import NOUN, PERSON, PLACE, PROPER
from extractor.analysis.normalize import normalize
from extractor.analysis.tokens import look_up
from extractor.results import KINDS

# Days are counted from the start of 1900, so that they fit 16 bits.
DAY_ZERO = 693_596
FROM_LEXICON = -1.0

DOCUMENT = np.dtype([("start", "<i4"), ("time", "<i8"), ("day", "<u2"), ("source", "<u2")])
REPORT = np.dtype(
    [("start", "<i4"), ("end", "<i4"), ("confidence", "<f4"), ("role", "u1"), ("counted", "?")]
)

_ROLES = {"person": PERSON, "place": PLACE, "organization": PROPER, "name": PROPER}
_KIND_ROLES = np.array([_ROLES.get(kind, NOUN) for kind in KINDS], np.uint8)


class Passage(NamedTuple):
    text: str
    """The documents, each with a line end after it."""
    roles: np.ndarray
    """The role of the token that starts at each character; 0 inside a token."""
    documents: np.ndarray
    reports: np.ndarray
    """Each place where the analysis reported a word, in order."""


def as_passage(batch: AnalysedBatch, trie: np.ndarray, entry_roles: np.ndarray) -> Passage:
    bounds = np.append(np.flatnonzero(batch.token_starts), len(batch.text)).astype(np.int32)
    entries = look_up(normalize(batch.text).codes, bounds, trie)
    roles = np.zeros(len(batch.text), np.uint8)
    roles[bounds[:-1]] = entry_roles[np.minimum(entries, len(entry_roles) - 1)]

    documents = np.empty(len(batch.documents), DOCUMENT)
    documents["start"], documents["time"] = batch.documents["start"], batch.documents["time"]
    documents["day"] = batch.documents["day"] - DAY_ZERO
    bits = {s: 1 << zlib.crc32((s or "").encode(errors="replace")) % 16 for s in set(batch.sources)}
    documents["source"] = [bits[source] for source in batch.sources]

    given, reports = batch.reports, np.empty(len(batch.reports), REPORT)
    reports["start"], reports["end"] = given["start"], given["end"]
    reports["confidence"] = np.where(given["from_lexicon"], FROM_LEXICON, given["confidence"])
    reports["role"], reports["counted"] = _KIND_ROLES[given["kind"]], ~given["doubtful"]
    return Passage(batch.text, roles, documents, reports)
