"""The steps of detection and merging, a clause at a time, as in Ma and Chen's figure 3."""

from bisect import bisect_right
from itertools import pairwise
from typing import Any

import numpy as np

from extractor.analysis.detect import SUSPECT
from extractor.analysis.merge import FIRST_GRAMMAR_RULE
from extractor.analysis.normalize import PUNCTUATION, FoldedText
from extractor.analysis.proposals import Proposals


def explain_clauses(
    original: str,
    text: FoldedText,
    proposals: Proposals,
    final_bounds: np.ndarray,
    rule_names: list[str],
    tag_names: list[str],
) -> list[dict[str, Any]]:
    """A row for each clause that has a suspect or a merge, or that is cut unlike its atoms."""
    bounds, final = proposals.atoms.bounds.tolist(), final_bounds.tolist()

    def spelled(first: int, end: int) -> str:
        return original[bounds[first] : bounds[end]]

    breaks = [
        -1,
        *np.flatnonzero(text.classes[bounds[:-1]] >= PUNCTUATION).tolist(),
        len(bounds) - 1,
    ]
    merges: dict[int, list[dict[str, Any]]] = {}
    steps = zip(proposals.merges.steps.tolist(), proposals.merges.priorities.tolist(), strict=True)
    for (rule, first, middle, end), priority in steps:
        cuts = (first, middle, end) if rule >= FIRST_GRAMMAR_RULE else range(first, end + 1)
        merges.setdefault(bisect_right(breaks, first) - 1, []).append(
            {
                "word": spelled(first, end),
                "parts": [spelled(*part) for part in pairwise(cuts)],
                "rule": rule_names[rule],
                "priority" if rule >= FIRST_GRAMMAR_RULE else "log_odds": round(priority, 3),
            }
        )
    clauses = []
    for number, (before, end) in enumerate(pairwise(breaks)):
        atoms = [
            {
                "text": spelled(atom, atom + 1),
                "tag": tag_names[proposals.atoms.tags[atom]],
                "suspect": bool(proposals.states[atom] == SUSPECT),
            }
            for atom in range(before + 1, end)
        ]
        start, stop = bounds[before + 1], bounds[end]
        inner = final[bisect_right(final, start) : bisect_right(final, stop - 1)]
        recut = inner != bounds[before + 2 : end]
        if atoms and (recut or number in merges or any(atom["suspect"] for atom in atoms)):
            tokens = [original[a:b] for a, b in pairwise([start, *inner, stop])]
            clause = original[start:stop]
            row = {"text": clause, "atoms": atoms, "merges": merges.get(number, [])}
            clauses.append(row | {"tokens": tokens})
    return clauses
