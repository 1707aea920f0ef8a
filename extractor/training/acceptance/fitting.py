"""Fits the trees: to a word list first, which ranks, and then to decisions, which calibrate."""

from collections import Counter

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from extractor.acceptance.figures import Group
from extractor.acceptance.table import VOTED_KINDS
from extractor.acceptance.trees import Forest, Forests
from extractor.errors import NewwordsError
from extractor.training.acceptance.boosting import boost, constant_forest, summed
from extractor.training.acceptance.examples import Examples
from extractor.training.acceptance.labels import REJECTED, Labels

# A kind must not depend on the outlet or on the order of the documents.
_KIND_FIGURES = {Group.FORM, Group.NEIGHBOUR_SCORES, Group.SPELLING_SCORES}
# The weights of the kinds have met many of the same strings in other sources, so trees trust them
# more than they should on a new string. The list is learned without their scores for spelling, and
# the decisions twice, with and without any of their scores.
_UNREAD = {Group.USE, Group.FORM}
_UNSPELLED = _UNREAD | {Group.NEIGHBOUR_SCORES}
_ALL = _UNSPELLED | {Group.SPELLING_SCORES}
# For the shipped trees, what missing a real word costs beside taking a wrong one: so much from the
# first number of documents to the second, and so many times that if a list has it.
_MISSING_COSTS, _IF_LISTED = ((4, 8), (0.8, 1.7)), 2
# No list has every minor name, so a string that the analysis is this sure of counts as listed.
_SURE = 0.85
# Among the decisions stand this many other strings with their present strength, and this weight.
# They keep a few decisions from moving what they say nothing about.
_ANCHORS, _ANCHOR_WEIGHT = 20_000, 0.02
_LIST_TREES = {
    "num_iterations": 80,
    "learning_rate": 0.2,
    "min_data_in_leaf": 60,
    "lambda_l2": 10,
}
_DECISION_TREES = {"num_iterations": 70, "learning_rate": 0.12, "num_leaves": 16, "lambda_l2": 10}
_KIND_TREES = {"num_iterations": 40, "learning_rate": 0.15, "num_leaves": 14, "lambda_l2": 3}


def fit_forests(examples: Examples, labels: Labels, base: Forests | None) -> Forests:
    """Trees that go on from `base`, or without one start from nothing."""
    if not any(map(labels.has, set(examples.words))):
        cause = "no word of the list or of the decisions is new and recurs in the text"
        raise NewwordsError(f"there is nothing to learn from: {cause}")
    fitter = _Fitter(examples, labels)
    strength = base.strength if base else constant_forest([0.0])
    kind = base.kind if base else constant_forest([0.0] * len(VOTED_KINDS))
    strength = fitter.learn_list(strength, keep_mean=base is not None)
    if base is None:
        strength = fitter.calibrate(strength)
    strength = fitter.learn_decisions(strength, by_cost=base is None)
    return Forests(strength, fitter.learn_kinds(kind, anchored=bool(base)))


class _Fitter:
    def __init__(self, examples: Examples, labels: Labels) -> None:
        self._examples = examples
        times = Counter(examples.words)
        decisions = {word: labels.decision(word) or "" for word in times}
        self._decisions = np.array([decisions[word] for word in examples.words])
        self._decided = np.flatnonzero(self._decisions != "")
        others = np.random.default_rng(0).permutation(np.flatnonzero(self._decisions == ""))
        self._anchors = others[:_ANCHORS]
        self._listed = np.array([word in labels.listed for word in examples.words])
        # A frequent string is judged many times, and should not count as many strings.
        self._shares = np.array([times[word] for word in examples.words]) ** -0.75

    def learn_list(self, forest: Forest, *, keep_mean: bool) -> Forest:
        """A list lacks many real words, so it tells which strings are likelier, not how likely."""
        if not self._listed.any():
            return forest
        examples = self._examples
        is_sure = np.minimum(examples.figure("confidence"), examples.figure("cut_share")) >= _SURE
        chosen = np.flatnonzero(examples.figure("latin_ends") < 2)
        truth, weights = (self._listed | is_sure)[chosen], (self._shares * examples.weights)[chosen]
        before = self._log_odds(forest, chosen)
        shift = _shift_to(np.average(truth, weights=weights), before, weights)
        trees = self._boost(chosen, truth, weights, before + shift, _LIST_TREES, _UNSPELLED)
        if keep_mean:
            mean = np.average(expit(before[:, 0]), weights=weights)
            shift = _shift_to(mean, before + self._log_odds(trees, chosen), weights)
        return summed(forest, trees, constant_forest([shift]))

    def calibrate(self, forest: Forest) -> Forest:
        chosen = self._decided
        truth = self._decisions[chosen] != REJECTED
        if len(set(truth)) < 2:
            return forest
        line = LogisticRegression().fit(self._log_odds(forest, chosen), truth, self._shares[chosen])
        scaled = forest._replace(leaves=forest.leaves * np.float32(line.coef_[0, 0]))
        return summed(scaled, constant_forest([line.intercept_[0]]))

    def learn_decisions(self, forest: Forest, *, by_cost: bool) -> Forest:
        if not self._decided.size:
            return forest
        chosen = np.concatenate([self._decided, self._anchors])
        before, decisions = self._log_odds(forest, chosen), self._decisions[chosen]
        truth = np.where(decisions == "", expit(before[:, 0]), decisions != REJECTED)
        weights = self._weights(chosen)
        if by_cost:
            costs = np.interp(self._examples.figure("documents")[chosen], *_MISSING_COSTS)
            costs *= np.where(self._listed[chosen], _IF_LISTED, 1)
            weights *= np.where(np.isin(decisions, ("", REJECTED)), 1, costs)
        both = [
            self._boost(chosen, truth, weights, before, _DECISION_TREES, groups)
            for groups in (_ALL, _UNREAD)
        ]
        return summed(forest, *(each._replace(leaves=each.leaves / 2) for each in both))

    def learn_kinds(self, forest: Forest, *, anchored: bool) -> Forest:
        """Whether a common word is a term follows from how it is cut, and is not learned."""
        kinds = np.where(self._decisions == "term", "word", self._decisions)
        decided = np.flatnonzero(np.isin(kinds, VOTED_KINDS))
        if len(decided) < 2:
            return forest
        chosen = np.concatenate([decided, self._anchors]) if anchored else decided
        before, weights = self._log_odds(forest, chosen), self._weights(chosen)
        truth = before.argmax(axis=1)
        truth[: len(decided)] = [VOTED_KINDS.index(kind) for kind in kinds[decided]]
        return summed(
            forest, self._boost(chosen, truth, weights, before, _KIND_TREES, _KIND_FIGURES)
        )

    def _weights(self, chosen: np.ndarray) -> np.ndarray:
        return np.where(self._decisions[chosen] == "", _ANCHOR_WEIGHT, self._shares[chosen])

    def _log_odds(self, forest: Forest, chosen: np.ndarray) -> np.ndarray:
        return forest.predict_table(self._rows(chosen, forest.names.tolist()).T)

    def _rows(self, chosen: np.ndarray, names: list[str]) -> np.ndarray:
        columns = list(map(self._examples.column, names))
        return self._examples.rows[np.ix_(chosen, np.array(columns))]

    def _boost(
        self,
        chosen: np.ndarray,
        truth: np.ndarray,
        weights: np.ndarray,
        start: np.ndarray,
        options: dict[str, float],
        groups: set[Group],
    ) -> Forest:
        names = [name for name, group in self._examples.groups.items() if group in groups]
        return boost(self._rows(chosen, names), names, truth, weights, start, **options)


def _shift_to(mean: float, log_odds: np.ndarray, weights: np.ndarray) -> float:
    """What must be added to the log odds for their probabilities to have this mean."""
    mean = min(max(mean, 1e-4), 1 - 1e-4)
    return brentq(
        lambda shift: np.average(expit(log_odds[:, 0] + shift), weights=weights) - mean, -50, 50
    )
