"""Decides which of a batch's strings are accepted, and which verdicts Redis should hear."""

from typing import NamedTuple

import numpy as np

from extractor.analysis.normalize import spell
from extractor.config import Settings
from extractor.lexicon.evidence import checks
from extractor.lexicon.evidence.checks import AcceptanceSettings, Trial
from extractor.lexicon.evidence.lore import Lore
from extractor.lexicon.evidence.measures import Figures, measure
from extractor.lexicon.evidence.table import ACCEPTED, LISTED, REPORTED, Table
from extractor.lexicon.evidence.text import Text

# An unreported string this far below its strength becomes a candidate, for a person to look at.
_NEAR = 0.1
# A verdict that has not changed is written again once the documents have grown by this share.
_STALE_SHARE, _STALE_DOCUMENTS = 0.25, 200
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
        latest = self._latest(table, sightings)
        figures = measure(table, text, self._lore, latest)
        word, term = checks.as_word(figures, self._limits), checks.as_term(figures, self._limits)
        is_term = term.applies & (_standing(term) > _standing(word))
        # Its counts come from the table, for the documents that did not report it.
        counted = np.isin(latest["slot"], sightings["slot"][sightings["as_term"]], kind="table")
        kinds = np.where(figures["name"], "person", "word")
        kinds = np.where(is_term & (figures["length"] > 2), "term", kinds)
        rulings: list[Ruling] = []
        for trial, tried in ((word, ~is_term), (term, is_term)):
            told, verdicts, scores = self._try(
                table, latest["slot"], figures, trial, tried, counted
            )
            rulings += map(
                Ruling,
                [spell(text.codes[a:b]) for a, b in latest[["start", "end"]][told].tolist()],
                latest["slot"][told].tolist(),
                verdicts[told].tolist(),
                scores[told].round(4).tolist(),
                kinds[told].tolist(),
                trial.as_json(told),
                [trial.gates[0].threshold] * len(told),
            )
        return rulings

    def _latest(self, table: Table, sightings: np.ndarray) -> np.ndarray:
        """The last sighting of each string that has an entry, or enough documents for one."""
        fewest = min(self._limits.min_documents, self._limits.min_term_documents)
        has_entry = table.rows["flags"][sightings["slot"]] & (REPORTED | LISTED) > 0
        backwards = sightings[has_entry | (sightings["documents"] >= fewest)][::-1]
        return backwards[np.unique(backwards["slot"], return_index=True)[1]]

    def _try(
        self,
        table: Table,
        slots: np.ndarray,
        figures: Figures,
        trial: Trial,
        tried: np.ndarray,
        counted: np.ndarray,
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

        is_stale = table.rows["unjudged"][slots] >= (_STALE_SHARE * documents).clip(
            1, _STALE_DOCUMENTS
        )
        has_news = is_stale | (listed & counted) | (accepted != was_accepted)
        told = np.flatnonzero(tried & (reported | listed) & has_news)
        table.rows["unjudged"][slots[told]] = 0
        verdicts = np.select([accepted & trial.applies, refuted], ["accepted", "candidate"], "")
        scores = trial.strength.values * documents / (documents + _HALF_SCORE_DOCUMENTS)
        return told, verdicts, np.where(accepted, scores, scores / 2)


def _standing(trial: Trial) -> np.ndarray:
    """How well each string does, in order to try it in the way that suits it better."""
    margin = trial.strength.values - trial.strength.threshold
    return np.where(trial.applies, margin + (trial.qualifies() & (margin >= 0)), -2)
