"""What the analysis hands to acceptance: many texts as one string and a few arrays.

There is no object for a text or a word, since making those takes longer than analysing a headline.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# A place where the analysis cut a token that the dictionary lacks. The journal stores these.
REPORT = np.dtype(
    [
        ("start", "<i4"),
        ("end", "<i4"),
        ("confidence", "<f4"),
        ("kind", "u1"),  # Its number in KINDS.
        ("from_lexicon", "?"),
        ("doubtful", "?"),  # Its confidence is too low for `extract` to show it.
    ]
)


class AnalysedTexts(NamedTuple):
    text: str
    """The texts as `folding.closed_up` gives them, each with a line end after it."""
    starts: np.ndarray
    """Where each text begins, and then where the last one ends."""
    token_starts: np.ndarray
    """True at each character that begins a token. The added line ends are tokens too."""
    reports: np.ndarray
    """In the order of the text."""

    def select(self, wanted: Sequence[bool]) -> "AnalysedTexts":
        """Only the texts for which `wanted` is true."""
        if all(wanted):
            return self
        keep, lengths = np.array(wanted, bool), np.diff(self.starts)
        # Where each run of wanted texts starts, and where it ends.
        spans = self.starts[np.flatnonzero(np.diff(keep, prepend=False, append=False))]
        owners = np.searchsorted(self.starts, self.reports["start"], side="right") - 1
        left_out = np.cumsum(lengths * ~keep)
        return AnalysedTexts(
            "".join([self.text[start:end] for start, end in spans.reshape(-1, 2).tolist()]),
            np.append(0, np.cumsum(lengths[keep])),
            self.token_starts[keep.repeat(lengths)],
            moved(self.reports, -left_out[owners])[keep[owners]],
        )


NO_TEXTS = AnalysedTexts("", np.zeros(1, np.int64), np.zeros(0, bool), np.zeros(0, REPORT))


def joined(shares: Sequence[AnalysedTexts]) -> AnalysedTexts:
    starts, reports, offset = [NO_TEXTS.starts], [NO_TEXTS.reports], 0
    for share in shares:
        starts.append(share.starts[1:] + offset)
        reports.append(moved(share.reports, offset))
        offset += len(share.text)
    return AnalysedTexts(
        "".join(share.text for share in shares),
        np.concatenate(starts),
        np.concatenate([share.token_starts for share in (NO_TEXTS, *shares)]),
        np.concatenate(reports),
    )


def moved(reports: np.ndarray, distance: np.ndarray | int) -> np.ndarray:
    """A copy with the fields of REPORT, whose offsets have grown by `distance`."""
    copy = reports[list(REPORT.names or ())].astype(REPORT)
    copy["start"] += distance
    copy["end"] += distance
    return copy
