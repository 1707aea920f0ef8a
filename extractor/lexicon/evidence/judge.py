"""Sets each string's evidence against the thresholds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import spell
from extractor.config import Settings
from extractor.lexicon.evidence.measures import shapes_of, variety
from extractor.lexicon.evidence.roles import TermRules
from extractor.lexicon.evidence.table import ACCEPTED, REPORTED, Table
from extractor.lexicon.evidence.text import Text
from extractor.schema import Positive, Share


@dataclass(frozen=True)
class AcceptanceSettings:
    min_documents: Positive
    min_confidence: Share
    min_cut_share: Share
    min_variety: Positive
    max_neighbour_share: Share


class Ruling(NamedTuple):
    """What the evidence says of one string."""

    word: str
    slot: int
    verdict: str
    """`accepted`, `candidate`, or empty if the evidence is too thin to change anything."""
    score: float
    checks: str
    """JSON: each check's value, sense and threshold."""
    is_term: bool
    documents_needed: int


def first_score(confidence: float) -> float:
    """The score of a word that has been seen once."""
    return round(confidence / 5, 4)


class Judge:
    def __init__(
        self,
        settings: Settings,
        rules: TermRules,
        is_known: Callable[[str], bool],
        *,
        feedback: bool,
    ) -> None:
        self.feedback = feedback
        self._limits = settings.section("acceptance", AcceptanceSettings)

    def rule(self, table: Table, text: Text, sightings: np.ndarray) -> list[Ruling]:
        limits = self._limits
        latest = sightings[::-1][np.unique(sightings["slot"][::-1], return_index=True)[1]]
        latest = latest[table.rows["flags"][latest["slot"]] & REPORTED > 0]
        rows = table.rows[latest["slot"]]
        shapes_of(table, text, latest)
        occurrences = np.maximum(rows["occurrences"], 1)
        confidence = rows["confidence"] / np.maximum(rows["cut"], 1)
        neighbour = np.maximum(rows["left"]["hits"], rows["right"]["hits"]) / occurrences
        checks = [
            ("documents", rows["documents"], ">=", limits.min_documents),
            ("confidence", confidence, ">=", limits.min_confidence),
            ("cut_share", (rows["cut"] + rows["found"]) / occurrences, ">=", limits.min_cut_share),
            ("left_variety", variety(rows["left"]), ">=", limits.min_variety),
            ("right_variety", variety(rows["right"]), ">=", limits.min_variety),
            ("neighbour_share", neighbour, "<=", limits.max_neighbour_share),
        ]
        passed = np.all([v >= t if sense == ">=" else v <= t for _, v, sense, t in checks], axis=0)
        flags = rows["flags"] & ~np.uint8(ACCEPTED) | ACCEPTED * passed
        table.rows["flags"][latest["slot"]] = flags
        scores = confidence * rows["documents"] / (rows["documents"] + 4.0)
        template = "{" + ",".join(f'"{n}":[%.3g,"{s}",{t}]' for n, _, s, t in checks) + "}"
        values = np.array([check[1] for check in checks]).T.tolist()
        return [
            Ruling(
                spell(text.codes[start:end]),
                slot,
                "accepted" if ok else "candidate",
                round(score, 4),
                template % tuple(row),
                False,
                limits.min_documents,
            )
            for (slot, _, start, end, _, _), ok, score, row in zip(
                latest.tolist(), passed.tolist(), scores.tolist(), values, strict=True
            )
        ]
