"""The checks that a string's figures must pass, each against a threshold of the settings."""

from typing import Any, NamedTuple

import numpy as np
import orjson

from extractor.acceptance import parts
from extractor.acceptance.figures import Figures, variety
from extractor.acceptance.settings import AcceptanceSettings

# At each of these numbers of documents, one more neighbour is needed.
_VARIETY_STEPS = (16, 32, 64)
_AFTER_A_NAME = parts.VERB, parts.MEASURE, parts.ADVERB, parts.FUNCTION, parts.PREPOSITION


class Threshold(NamedTuple):
    """One figure of many strings. The last three fields are one value, or one for each string."""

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


def is_compound(figures: Figures, limits: AcceptanceSettings) -> np.ndarray:
    """Whether each string is judged as a term, since the analysis does not take it for a word."""
    is_cut = figures["confidence"].round(3) >= limits.min_confidence
    is_cut &= figures["cut_share"].round(3) >= limits.min_cut_share
    return (figures["tokens"] > 1) & ~(is_cut & (figures["confidence"] > 0))


def thresholds(figures: Figures, limits: AcceptanceSettings) -> list[Threshold]:
    """All but the strength's, which is worked out only where it can matter."""

    def of(name: str, *rest: Any, **options: Any) -> Threshold:
        # Rounded before it is compared, so that what `show` prints is what decided.
        return Threshold(name, figures[name].astype(float).round(3), *rest, **options)

    as_term = is_compound(figures, limits)
    as_word = ~as_term & (figures["latin_ends"] < 2)
    needed = np.where(as_term, limits.min_term_documents, limits.min_documents)
    is_ample = figures["documents"] >= needed + limits.extra_documents_without_spread
    more = _more_neighbours(figures["documents"], limits)
    return [
        of("documents", ">=", needed),
        of("spread", ">=", np.where(is_ample, 1, 2)),
        Threshold("glued", _is_glued(figures), "<=", 0, withdraws=True),
        of("inside_share", "<=", limits.max_inside_share, withdraws=True),
        of("after_number", "<=", limits.max_after_number, withdraws=True),
        of("neighbour_share", "<=", limits.max_neighbour_share, withdraws=True),
        of("whole_share", ">=", limits.min_whole_share, withdraws=True),
        of("left_variety", ">=", limits.min_variety + more, withdraws=more > 0),
        of("right_variety", ">=", limits.min_variety + more, withdraws=more > 0),
        of("confidence", ">=", limits.min_confidence, applies=as_word),
        of("cut_share", ">=", limits.min_cut_share, applies=as_word),
        of("cohesion", ">=", limits.min_cohesion, applies=as_term),
    ]


def is_hopeless(rows: np.ndarray, limits: AcceptanceSettings) -> np.ndarray:
    """Whether a string's row shows already that it fails a check. That is so for about half."""
    is_term = (rows["seams"] > 0) & (rows["cut"] == 0)
    neighbours = np.minimum(variety(rows["left"]), variety(rows["right"]))
    is_monotonous = neighbours < limits.min_variety + _more_neighbours(rows["documents"], limits)
    return is_monotonous | (is_term & (rows["documents"] < limits.min_term_documents))


def _more_neighbours(documents: np.ndarray, limits: AcceptanceSettings) -> np.ndarray:
    """Two neighbours are much for three documents, and little for a hundred."""
    return np.digitize(documents, _VARIETY_STEPS) * (limits.min_variety > 0)


def _is_glued(figures: Figures) -> np.ndarray:
    """1 for a name with a verb stuck on, such as 岑母道, if the name also stands by itself.

    The trees see too few of these to learn them, and a novel is full of them.
    """
    after_name = (figures["stem_person"] > 0.25) | (figures["stem_role"] == parts.PERSON)
    is_verb = np.isin(figures["final_role"], _AFTER_A_NAME) & ~figures["ending_known"]
    # "X said:" can be commoner than X in any other place.
    stands_alone = figures["ratio_to_stem"] > np.where(figures["right_mark"] > 0.9, 0.1, 1)
    return (after_name & is_verb & stands_alone & (figures["length"] > 2)).astype(float)


def as_json(checks: list[Threshold], chosen: np.ndarray) -> list[str]:
    """For each of the chosen strings, the value, sense and limit of each check that applies."""
    if not len(chosen):
        return []
    table = np.empty((len(chosen), len(checks), 3))
    for number, check in enumerate(checks):
        for column, given in enumerate((check.values, check.limit, check.applies)):
            table[:, number, column] = given[chosen] if np.ndim(given) else given
    # Python is slow to write numbers. So orjson writes them all at once, to fill in a template.
    numbers = orjson.dumps(table[:, :, :2].ravel(), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1] + b","
    shapes = (table[:, :, 2] * 2 ** np.arange(len(checks))).sum(axis=1).astype(int).tolist()
    templates = {shape: _template(checks, shape) for shape in set(shapes)}
    filling = numbers.decode().replace(".0,", ",").split(",")[:-1]
    return ("\n".join(map(templates.__getitem__, shapes)) % tuple(filling)).split("\n")


def _template(checks: list[Threshold], applying: int) -> str:
    """`applying` has a bit for each check. Another's value and limit are taken and not shown."""
    members = (
        f',"{check.name}":[%s,"{check.sense}",%s]' if applying >> number & 1 else "%.0s%.0s"
        for number, check in enumerate(checks)
    )
    return "{" + "".join(members).replace(",", "", 1) + "}"
