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
from extractor.config import Settings

# An unreported string this far below its strength becomes a candidate, for a person to look at.
_NEAR = 0.1
# A string is judged again once its documents have grown by this share, or by this many.
_NEWS_SHARE, _NEWS_DOCUMENTS = 0.2, 100
# With this many documents an accepted word scores half its strength.
_HALF_SCORE_DOCUMENTS = 2


class Ruling(NamedTuple):
    """What the evidence says of one string."""

    word: str
    slot: int
    verdict: str
    """`accepted`, `candidate`, or empty if the evidence is too thin to change anything."""
    score: float
    kind: str
    checks: str
    documents_needed: int
    is_new: bool
    """Its entry has not had the table's counts before."""


def first_score(confidence: float) -> float:
    """The score of a word that has been seen once."""
    return round(confidence / (1 + _HALF_SCORE_DOCUMENTS) / 2, 4)


class Judge:
    def __init__(self, settings: Settings, lore: Lore, *, feedback: bool) -> None:
        self.feedback = feedback
        self._lore = lore
        self._limits = settings.section("acceptance", AcceptanceSettings)

    def rule(self, table: Table, text: Text, sightings: np.ndarray) -> list[Ruling]:
        """Judges the sighted strings, and flags their rows."""
        latest = self._due(table, sightings)
        figures = measure(table, text, self._lore, latest)
        word, term = checks.as_word(figures, self._limits), checks.as_term(figures, self._limits)
        is_term = term.applies & (_standing(term) > _standing(word))
        kinds = np.where(figures["name"], "person", "word")
        kinds = np.where(is_term & ~figures["two_characters"], "term", kinds)
        is_new = table.rows["flags"][latest["slot"]] & LISTED == 0
        rulings: list[Ruling] = []
        for trial, tried in ((word, ~is_term), (term, is_term)):
            told, verdicts, scores = self._try(table, latest["slot"], figures, trial, tried)
            rulings += map(
                Ruling,
                [spell(text.codes[a:b]) for a, b in latest[["start", "end"]][told].tolist()],
                latest["slot"][told].tolist(),
                verdicts[told].tolist(),
                scores[told].round(4).tolist(),
                kinds[told].tolist(),
                trial.as_json(told),
                [trial.gates[0].threshold] * len(told),
                is_new[told].tolist(),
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
        # Its entry is owed the documents that did not report it.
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
        """Flags the `tried` strings. Returns those worth telling, and all verdicts and scores."""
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
        scores = trial.strength.values * documents / (documents + _HALF_SCORE_DOCUMENTS)
        # What is often part of something longer ranks lower.
        scores *= 1 - np.maximum(figures["neighbour_share"], figures["inside_share"]) ** 2 / 2
        return told, verdicts, np.where(accepted, scores, scores / 2)


def _standing(trial: Trial) -> np.ndarray:
    """How well each string does, in order to try it in the way that suits it better."""
    margin = trial.strength.values - trial.strength.threshold
    return np.where(trial.applies, margin + (trial.qualifies() & (margin >= 0)), -2)
