"""The checks that a string's figures must pass, each against a threshold of the settings.

A new check is a line in `checks_of`, its words in `settings.py`, and perhaps a setting there.
"""

from typing import Any, NamedTuple

import numpy as np

from extractor.acceptance import parts
from extractor.acceptance.figures import Figures
from extractor.acceptance.settings import AcceptanceSettings

# At each of these numbers of documents, one more neighbour is needed.
_VARIETY_STEPS = (16, 32, 64)
_AFTER_A_NAME = parts.VERB, parts.MEASURE, parts.ADVERB, parts.FUNCTION, parts.PREPOSITION


class Threshold(NamedTuple):
    """One check of many strings. The last three fields are one value, or one for each string."""

    name: str
    values: np.ndarray
    sense: str
    limit: Any
    withdraws: Any = False
    """Failing it speaks against a word. Failing another shows only a lack of evidence."""
    applies: Any = True

    def passes(self, slack: float = 0) -> np.ndarray:
        margin = self.values - self.limit if self.sense == ">=" else self.limit - self.values
        return (margin >= -slack) | np.logical_not(self.applies)


def checks_of(figures: Figures, limits: AcceptanceSettings) -> list[Threshold]:
    """All but the strength's, in the order in which they are shown."""
    documents, left_variety, right_variety = first_checks(figures, limits)
    as_term = is_compound(figures, limits)
    as_word = ~as_term & (figures["latin_ends"] < 2)
    most_beside, is_pair = limits.max_neighbour_share, figures["length"] == 2
    is_ample = documents.values >= documents.limit + limits.extra_documents_without_spread
    return [
        documents,
        _check(figures, "spread", ">=", np.where(is_ample, 1, 2)),
        _check(figures, "no_word", "<=", 0, withdraws=True, applies=figures["no_word"]),
        Threshold("glued", _is_glued(figures), "<=", 0, withdraws=True),
        _check(figures, "inside_share", "<=", limits.max_inside_share, withdraws=True),
        _check(figures, "after_number", "<=", limits.max_after_number, withdraws=True),
        _check(figures, "neighbour_share", "<=", most_beside, withdraws=True),
        _check(figures, "bound_share", "<=", most_beside, withdraws=True, applies=is_pair),
        _check(figures, "whole_share", ">=", limits.min_whole_share, withdraws=True),
        left_variety,
        right_variety,
        _check(figures, "confidence", ">=", limits.min_confidence, applies=as_word),
        _check(figures, "cut_share", ">=", limits.min_cut_share, applies=as_word),
        _check(figures, "cohesion", ">=", limits.min_cohesion, applies=as_term),
    ]


def first_checks(figures: Figures, limits: AcceptanceSettings) -> list[Threshold]:
    """Those that need only `first_figures`. About half of all strings fail them."""
    # Two neighbours are much for three documents, and little for a hundred.
    more = np.digitize(figures["documents"], _VARIETY_STEPS) * (limits.min_variety > 0)
    return [
        _check(figures, "documents", ">=", documents_needed(figures, limits)),
        _check(figures, "left_variety", ">=", limits.min_variety + more, withdraws=more > 0),
        _check(figures, "right_variety", ">=", limits.min_variety + more, withdraws=more > 0),
    ]


def pass_all(checks: list[Threshold]) -> np.ndarray:
    return np.all([check.passes() for check in checks], axis=0)


def documents_needed(figures: Figures, limits: AcceptanceSettings) -> np.ndarray:
    return np.where(is_compound(figures, limits), limits.min_term_documents, limits.min_documents)


def is_compound(figures: Figures, limits: AcceptanceSettings) -> np.ndarray:
    """Whether each string is judged as a term, since the analysis does not take it for a word."""
    is_cut = figures["confidence"].round(3) >= limits.min_confidence
    is_cut &= figures["cut_share"].round(3) >= limits.min_cut_share
    return (figures["tokens"] > 1) & ~(is_cut & (figures["confidence"] > 0))


def _check(figures: Figures, name: str, *rest: Any, **options: Any) -> Threshold:
    values = figures[name]
    # Rounded before it is compared, so that what `show` prints is what decided.
    values = values.astype(float).round(3) if values.dtype.kind == "f" else values.astype(int)
    return Threshold(name, values, *rest, **options)


def _is_glued(figures: Figures) -> np.ndarray:
    """1 for a name with a verb stuck on, such as 岑母道, if the name also stands by itself.

    So too for whatever mostly ends in the verb that goes with a quotation, such as 反驳道.
    The trees see too few of these to learn them, and a novel is full of them.
    """
    after_name = (figures["stem_person"] > 0.25) | (figures["stem_role"] == parts.PERSON)
    is_verb = np.isin(figures["final_role"], _AFTER_A_NAME) & ~figures["ending_known"]
    # "X said:" can be commoner than X in any other place.
    stands_alone = figures["ratio_to_stem"] > np.where(figures["right_mark"] > 0.9, 0.1, 1)
    is_glued = (after_name & is_verb & stands_alone) | (figures["spoken_share"] > 0.5)
    return (is_glued & (figures["length"] > 2)).astype(int)
