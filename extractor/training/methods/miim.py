"""Trains `miim`: sections 2.2, 2.3 and 3 of Zhou (2005)."""

from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

from extractor.analysis.model import Model
from extractor.analysis.rulebook import Rulebook
from extractor.methods.chunking import TAGS, Formation, Observed, Transitions, chain_keys
from extractor.methods.lookup import Lookup, Sparse
from extractor.methods.miim import CONTEXTS
from extractor.methods.pieces import WHOLE, Pieces
from extractor.training.dataset import FOLDS, Dataset
from extractor.training.methods.chunking import (
    learn_formations,
    learn_transitions,
    role_counts,
    true_tags,
)
from extractor.training.methods.chunks import chunk, dictionary_of
from extractor.training.methods.entropy import UNUSED, fit_weights
from extractor.training.methods.errors import Trial, effectiveness
from extractor.training.methods.kinds import learn_kinds
from extractor.training.progress import Progress


@dataclass(frozen=True)
class Recipe:
    most_frequent: int | None = None
    """Keep this many contexts by frequency, instead of learning them from errors."""
    loops: int = 2
    """Section 2.3: the passes over the types of context. Further ones find few that help."""
    variance: float = 1.0
    """Of the Gaussian prior on the weights."""
    iterations: int = 40
    trial_iterations: int = 15
    """For the weights of one type of context, while it is tried."""
    transition_weight: float = 0.65
    """The paper's is 1, but the output model has already seen the neighbours' patterns."""


DEFAULT = Recipe()


class Examples(NamedTuple):
    """The chunking training data. The arrays have an element an atom."""

    formation: Formation
    pieces: Pieces
    atoms: Observed
    tags: np.ndarray
    halves: np.ndarray


def train_miim(
    model: Model, dataset: Dataset, book: Rulebook, progress: Progress, recipe: Recipe = DEFAULT
) -> None:
    formation, pieces, atoms, tags, _ = examples = _examples(dataset, progress)
    keys = chain_keys(CONTEXTS, atoms)
    # An atom that can join neither neighbour, such as a mark, teaches nothing.
    undecided = pieces.joints != 0
    if recipe.most_frequent is None:
        folds = [_Fold(examples, half, recipe) for half in range(2)]
        useful = _select_by_errors(keys, folds, recipe.loops, progress)[:, undecided]
    else:
        useful = _select_by_frequency(keys[:, undecided], recipe.most_frequent)
    fitted = fit_weights(
        np.where(useful, keys[:, undecided], UNUSED),
        tags[undecided],
        outcomes=TAGS,
        variance=recipe.variance,
        steps=progress(range(recipe.iterations), "Fitting the output model"),
    )
    transitions = learn_transitions(formation, atoms.pattern, tags, recipe.transition_weight)
    model.description |= {"recipe": asdict(recipe), "contexts": len(fitted.keys)}
    model.put("miim", Sparse(fitted.keys, fitted.values.astype(np.float16)))
    model.put("formation", formation)
    model.put("transitions", transitions)
    model.put("kinds", learn_kinds(dataset))


def _examples(dataset: Dataset, progress: Progress) -> Examples:
    """Section 3: each half of the corpus, cut into atoms by the dictionary of the other."""
    halves = 2 * np.arange(FOLDS) // FOLDS
    others = [dataset.fold_counts[halves != half].sum(axis=0) for half in halves]
    chunks = chunk(dataset, [dictionary_of(dataset, counts) for counts in others], progress)

    counts = role_counts(dataset, chunks)
    # A word that only one half has is never an atom here, but it will be one in use.
    counts[..., WHOLE] = np.maximum(counts[..., WHOLE], dataset.fold_counts[:, : counts.shape[1]])
    # A rare atom's pattern would give its tag away, so each fold gets those of the other nine.
    total = counts.sum(axis=0)
    formation, *held_out = learn_formations(dataset, np.stack([total, *(total - counts)]))
    patterns = np.choose(chunks.folds, [each.observe(chunks.pieces).pattern for each in held_out])
    atoms = formation.observe(chunks.pieces)._replace(pattern=patterns)
    tags = true_tags(chunks, formation, atoms)
    return Examples(formation, chunks.pieces, atoms, tags, halves[chunks.folds])


class _Fold:
    """A model that is trained on one half of the atoms and tried on the other.

    It grows by additions to each atom's scores, so the weights that it has stay as they are.
    """

    def __init__(self, examples: Examples, half: int, recipe: Recipe) -> None:
        formation, pieces, atoms, tags, halves = examples
        own, weight = halves == half, recipe.transition_weight
        self._tags, self._recipe = tags, recipe
        self._trained, self._tried = own & (pieces.joints != 0), ~own
        self._tried[[0, -1]] = True  # The edges.
        transitions = Transitions(
            learn_transitions(formation, atoms.pattern[own], tags[own], weight)
        )
        tried = pieces.select(self._tried), atoms.select(self._tried), tags[self._tried]
        self._trial = Trial(*tried, formation, transitions)
        self._scores = np.zeros((len(tags), TAGS), np.float32)
        self.wrong = np.zeros(len(tags), np.bool_)

    def addition(self, keys: np.ndarray, offered: np.ndarray) -> np.ndarray:
        """What the contexts `keys[offered]`, once fitted, would add to each atom's scores."""
        examples = offered & self._trained
        weights = fit_weights(
            keys[None, examples],
            self._tags[examples],
            outcomes=TAGS,
            variance=self._recipe.variance,
            steps=range(self._recipe.trial_iterations),
            offsets=self._scores[examples],
        )
        return Lookup(weights)[keys]

    def errors_with(self, addition: np.ndarray) -> np.ndarray:
        wrong = np.zeros_like(self.wrong)
        wrong[self._tried] = self._trial.errors((self._scores + addition)[self._tried])
        return wrong

    def adopt(self, addition: np.ndarray) -> None:
        self.wrong = self.errors_with(addition)
        self._scores += addition


def _select_by_errors(
    keys: np.ndarray, folds: list[_Fold], loops: int, progress: Progress
) -> np.ndarray:
    """Section 2.3: which of `keys` are useful. The patterns all are."""
    useful = np.zeros(keys.shape, np.bool_)
    useful[0] = True
    for fold in folds:
        fold.adopt(fold.addition(keys[0], useful[0]))
    numbered = [np.unique(row, return_inverse=True)[1].astype(np.int32) for row in keys]
    for number in progress([*range(1, len(CONTEXTS))] * loops, "Selecting contexts"):
        contexts, count = numbered[number], numbered[number].max() + 1
        # Only a context that has errors can have fewer.
        erring = np.bincount(contexts[folds[0].wrong | folds[1].wrong], minlength=count) > 0
        offered = erring[contexts] & ~useful[number]
        additions = [fold.addition(keys[number], offered) for fold in folds]
        gains = [
            effectiveness(contexts, count, fold.wrong, fold.errors_with(addition))
            for fold, addition in zip(folds, additions, strict=True)
        ]
        chosen = offered & (np.max(gains, axis=0) > 0)[contexts]
        for fold, addition in zip(folds, additions, strict=True):
            fold.adopt(addition * chosen[:, None])
        useful[number] |= chosen
    return useful


def _select_by_frequency(keys: np.ndarray, size: int) -> np.ndarray:
    """Which of `keys` are patterns, or among the commonest others, up to `size` in all."""
    distinct, counts = np.unique(keys, return_counts=True)
    counts[np.isin(distinct, keys[0])] = keys.size
    kept = distinct[np.argsort(-counts, kind="stable")[:size]]
    return Lookup(Sparse(kept, np.ones(len(kept))))[keys] > 0
