"""Reads the journal entries and the evidence that earlier formats of the lexicon stored."""

import io
import json
from typing import BinaryIO

import numpy as np

from extractor.acceptance.batch import DOCUMENT, AnalysedBatch, Arrays
from extractor.acceptance.table import DOCUMENTS, LOW_BITS, ROW, TRACE, Table, empty_table, rewatch
from extractor.acceptance.text import DAY_ZERO
from extractor.analysed import REPORT
from extractor.results import KINDS

_CONFIDENCE_IF_FROM_LEXICON = -1
# A report had the number of a grammatical role in place of its kind.
_KINDS = {6: "place", 7: "person", 8: "name"}
_PERSON_FLAG = 64
_RENAMED = {
    "brief": "short_item",
    "unaided": "independent",
    "term_documents": "unreported_documents",
    "term_occurrences": "unreported_occurrences",
}


def read_format_1_batch(packed: bytes) -> AnalysedBatch:
    with np.load(io.BytesIO(packed)) as archive:
        old = dict(archive)
    text = old["text"].tobytes().decode("utf-16-le")

    documents = np.zeros(len(old["documents"]), DOCUMENT)
    documents[["start", "time", "day"]] = old["documents"][["start", "time", "day"]]
    documents["day"] += DAY_ZERO
    token_starts = old["roles"] > 0
    token_starts[documents["start"] - 1] = True  # The line end after each document.

    given, reports = old["reports"], np.zeros(len(old["reports"]), REPORT)
    reports["start"], reports["end"] = given["start"], given["end"]
    reports["from_lexicon"] = given["confidence"] == _CONFIDENCE_IF_FROM_LEXICON
    reports["confidence"] = np.where(reports["from_lexicon"], 1, given["confidence"])
    reports["kind"] = [KINDS.index(_KINDS.get(role, "word")) for role in given["role"].tolist()]
    reports["doubtful"] = ~given["counted"]

    # Each line is a JSON object without its opening brace.
    labels = [json.loads(b"{" + line) for line in old["sources"].tobytes().split(b"\n")]
    titles, sources, urls = ([each[name] for each in labels] for name in ("title", "source", "url"))
    return AnalysedBatch(text, token_starts, documents, reports, titles, sources, urls)


def read_format_1_evidence(packed: BinaryIO) -> Arrays:
    with packed, np.load(packed) as archive:
        return dict(archive)


def upgraded(arrays: Arrays) -> Table:
    """The saved table, of any format. What it did not count starts at zero."""
    old = arrays["rows"]
    if old.dtype == ROW:
        return Table(**arrays)
    blank = empty_table(len(old))
    table = blank._replace(**arrays)._replace(rows=blank.rows, watched=blank.watched)
    rows = table.rows
    _copy_fields(old, rows)
    if "votes" not in (old.dtype.names or ()):
        rows["flags"] &= ~np.uint8(_PERSON_FLAG)
        rows["votes"][:, KINDS.index("person")] = old["flags"] & _PERSON_FLAG > 0
    # These had 32 bits, which a long stream may have overrun.
    now, used = table.clock[DOCUMENTS], rows["last_document"] != 0
    rows["last_document"][used] = now - ((now - rows["last_document"][used]) & LOW_BITS)
    rows["unreported_documents"] &= LOW_BITS
    rows["unreported_occurrences"] &= LOW_BITS
    rewatch(table)
    blank.clock[: len(table.clock)] = table.clock
    return table._replace(traces=table.traces.view(TRACE), clock=blank.clock)


def _copy_fields(old: np.ndarray, new: np.ndarray) -> None:
    for name in old.dtype.names or ():
        if old[name].dtype.names:
            _copy_fields(old[name], new[name])
        elif _RENAMED.get(name, name) in (new.dtype.names or ()):
            new[_RENAMED.get(name, name)] = old[name]
