"""Decides which of a batch's strings are accepted, and which verdicts Redis should hear."""

from typing import NamedTuple

import numpy as np

from extractor.acceptance import checks
from extractor.acceptance.checks import AcceptanceSettings, Trial
from extractor.acceptance.lore import Lore
from extractor.acceptance.measures import Figures, measure
from extractor.acceptance.table import ACCEPTED, LISTED, REPORTED, Table
from extractor.acceptance.text import Text
from extractor.analysis.normalize import spell

# An unreported string this far below its strength becomes a candidate, for a person to look at.
_NEAR = 0.1
# A string is judged again once its documents have grown by this share, or by this many.
_NEWS_SHARE, _NEWS_DOCUMENTS = 0.2, 100
# What is left of the probability of a string that fails a check which speaks against it.
_IF_REFUTED = 0.1


class Ruling(NamedTuple):
    """What the evidence says of one string."""

    word: str
    slot: int
    verdict: str
    """`accepted`, `candidate`, or empty if the evidence is too thin to change anything."""
    probability: float
    kind: str
    checks: str
    documents_needed: int


class Judge:
    def __init__(self, limits: AcceptanceSettings, lore: Lore) -> None:
        self._lore = lore
        self._limits = limits

    def rule(self, table: Table, text: Text, sightings: np.ndarray) -> list[Ruling]:
        """Judges the sighted strings, and flags their rows."""
        latest = self._due(table, sightings)
        figures = measure(table, text, self._lore, latest)
        word, term = checks.as_word(figures, self._limits), checks.as_term(figures, self._limits)
        is_term = term.applies & (_standing(term) > _standing(word))
        kinds = np.where(figures["name"], "person", "word")
        kinds = np.where(is_term & ~figures["two_characters"], "term", kinds)
        rulings: list[Ruling] = []
        for trial, tried in ((word, ~is_term), (term, is_term)):
            told, verdicts, probabilities = self._try(table, latest["slot"], figures, trial, tried)
            rulings += map(
                Ruling,
                [spell(text.codes[a:b]) for a, b in latest[["start", "end"]][told].tolist()],
                latest["slot"][told].tolist(),
                verdicts[told].tolist(),
                probabilities[told].round(4).tolist(),
                kinds[told].tolist(),
                trial.as_json(told),
                [trial.gates[0].threshold] * len(told),
            )
        return rulings

    def _due(self, table: Table, sightings: np.ndarray) -> np.ndarray:
        """The last sighting of each string that has enough news to be judged again."""
        slots, rows = sightings["slot"], table.rows
        flags, documents = rows["flags"][slots], rows["documents"][slots]
        fewest, most = sorted((self._limits.min_documents, self._limits.min_term_documents))
        is_ample = documents > most + self._limits.extra_documents_without_spread
        news = np.minimum(_NEWS_SHARE * documents, _NEWS_DOCUMENTS).astype(int) * is_ample
        is_due = (flags & (REPORTED | LISTED) > 0) | (documents >= fewest)
        is_due &= rows["unjudged"][slots] >= news
        is_due |= (flags & LISTED > 0) & sightings["as_term"]
        latest = np.flatnonzero(is_due)[::-1]
        latest = latest[np.unique(slots[latest], return_index=True)[1]]
        rows["unjudged"][slots[latest]] = 0
        return sightings.take(latest)

    def _try(
        self,
        table: Table,
        slots: np.ndarray,
        figures: Figures,
        trial: Trial,
        tried: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Flags the `tried` strings. Gives those worth telling, verdicts and probabilities."""
        flags, documents = table.rows["flags"][slots], figures["documents"]
        reported, was_accepted = flags & REPORTED > 0, flags & ACCEPTED > 0
        qualifies = tried & trial.qualifies() & ~figures["known"]
        refuted = trial.refutes(self._limits.slack) & (documents >= self._limits.min_documents)
        accepted = (qualifies & trial.strength.passes()) | (was_accepted & ~refuted)
        listed = (flags & LISTED > 0) | (qualifies & trial.strength.passes(_NEAR * ~reported))
        flags = flags & ~np.uint8(ACCEPTED) | ACCEPTED * accepted | LISTED * listed
        table.rows["flags"][slots[tried]] = flags[tried]

        told = np.flatnonzero(tried & (reported | listed))
        verdicts = np.select([accepted & trial.applies, refuted], ["accepted", "candidate"], "")
        # What is often part of something longer is less likely a word.
        alone = 1 - np.maximum(figures["neighbour_share"], figures["inside_share"]) ** 2 / 2
        failed = np.any([gate.withdraws & ~gate.passes() for gate in trial.gates], axis=0)
        return told, verdicts, trial.strength.values * alone * np.where(failed, _IF_REFUTED, 1)


def _standing(trial: Trial) -> np.ndarray:
    """How well each string does, in order to try it in the way that suits it better."""
    margin = trial.strength.values - trial.strength.threshold
    return np.where(trial.applies, margin + (trial.qualifies() & (margin >= 0)), -2)
