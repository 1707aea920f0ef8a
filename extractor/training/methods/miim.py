"""Trains `miim`: sections 2.2, 2.3 and 3 of Zhou (2005)."""

from dataclasses import asdict, dataclass

import numpy as np

from extractor.analysis.model import Model
from extractor.analysis.rulebook import Rulebook
from extractor.methods.chunking import TAGS, Formation, Observed, Transitions, chain_keys
from extractor.methods.lookup import Lookup, Sparse
from extractor.methods.miim import CONTEXTS
from extractor.methods.pieces import WHOLE
from extractor.training.dataset import Dataset
from extractor.training.methods.chunking import (
    learn_formation,
    learn_transitions,
    role_counts,
    true_tags,
)
from extractor.training.methods.chunks import Chunks, chunk, dictionary_of
from extractor.training.methods.entropy import UNUSED, fit_weights
from extractor.training.methods.errors import Trial, effectiveness
from extractor.training.methods.kinds import learn_kinds
from extractor.training.progress import Progress


@dataclass(frozen=True)
class Recipe:
    most_frequent: int | None = None
    """Keep this many contexts by frequency, instead of learning them from errors."""
    loops: int = 1
    """Section 2.3: the most passes over the types of context."""
    variance: float = 1.0
    """Of the Gaussian prior on the weights."""
    iterations: int = 40
    transition_smoothing: float = 5.0
    tw: float = 0.5
    blocks: int = 2
    whole: bool = False
    held: int = 0
    tenfold: bool = False
    either: bool = True


DEFAULT = Recipe()


def train_miim(
    model: Model, dataset: Dataset, book: Rulebook, progress: Progress, recipe: Recipe = DEFAULT
) -> None:
    documents = dataset.documents
    halves = np.arange(len(documents)) * min(recipe.blocks, len(documents)) // len(documents) % 2
    dictionaries = [_dictionary(dataset, halves != half) for half in range(2)]
    chunks = chunk(documents, [dictionaries[half] for half in halves])
    if recipe.tenfold:
        dictionaries = [dataset.without(f) for f in range(10)]
        chunks = chunk(documents, [dictionaries[g.fold] for g in documents])
    counts = role_counts(dataset, chunks)
    if recipe.whole:
        counts[:, WHOLE] = np.maximum(counts[:, WHOLE], dataset.table.counts[: len(counts)])
    formation = learn_formation(dataset, counts)
    atoms = formation.observe(chunks.pieces)
    if recipe.held:
        size = len(counts)
        part = (
            np.array([g.fold for g in documents])[chunks.documents]
            if recipe.held == 10
            else halves[chunks.documents]
        )
        cells = (part * size + atoms.word) * 4 + chunks.roles
        own = np.bincount(cells, minlength=recipe.held * size * 4).reshape(-1, size, 4)
        rest = own.sum(axis=0) - own
        if recipe.whole:
            rest[:, :, WHOLE] = np.maximum(
                rest[:, :, WHOLE], dataset.table.counts[:size] - dataset.fold_counts[:, :size]
            )
        big = learn_formation(dataset, np.concatenate([counts, *rest]))
        formation = big._replace(patterns=big.patterns[:size])
        pat = big.patterns[(part + 1) * size + atoms.word]
        atoms = Observed(
            np.where(
                pat < 0, big.usual.take(chunks.pieces.ends - chunks.pieces.starts, mode="clip"), pat
            ),
            atoms.word,
        )
    tags = true_tags(chunks, formation, atoms)
    keys = chain_keys(CONTEXTS, atoms)

    if recipe.most_frequent is None:
        folds = [
            _Fold(chunks, atoms, tags, halves[chunks.documents] == half, formation, recipe)
            for half in range(2)
        ]
        useful = _select_by_errors(keys, folds, progress, recipe)
    else:
        useful = _select_by_frequency(keys, recipe.most_frequent)
    undecided = chunks.pieces.joints != 0
    for _ in progress([None], "Fitting the output model"):
        fitted = fit_weights(
            np.where(useful, keys, UNUSED)[:, undecided],
            tags[undecided],
            outcomes=TAGS,
            variance=recipe.variance,
            iterations=recipe.iterations,
        )
    model.description |= {"recipe": asdict(recipe), "contexts": len(fitted.keys)}
    model.put("miim", Sparse(fitted.keys, fitted.values.astype(np.float16)))
    model.put("formation", formation)
    smoothing = recipe.transition_smoothing
    model.put(
        "transitions", learn_transitions(formation, atoms.pattern, tags, smoothing, recipe.tw)
    )
    model.put("kinds", learn_kinds(dataset))


def _dictionary(dataset: Dataset, chosen: np.ndarray):
    counts = np.zeros(dataset.vocabulary.size, np.int32)
    for number in np.flatnonzero(chosen):
        entries = dataset.documents[number].entries
        np.add.at(counts, entries[entries >= 0], 1)
    return dictionary_of(dataset, counts)


class _Fold:
    """A model that is trained on one half of the atoms, and tried on the other."""

    def __init__(
        self,
        chunks: Chunks,
        atoms: Observed,
        tags: np.ndarray,
        trained: np.ndarray,
        formation: Formation,
        recipe: Recipe,
    ) -> None:
        self._tags, self._variance = tags, recipe.variance
        self._trained = trained & (chunks.pieces.joints != 0)
        self.tried = ~trained
        self.tried[[0, -1]] = True
        smoothing = recipe.transition_smoothing
        learned = self.tried[[0]].repeat(len(trained)) & trained
        table = learn_transitions(
            formation, atoms.pattern[learned], tags[learned], smoothing, recipe.tw
        )
        pieces = chunks.pieces.select(self.tried)
        ends = np.cumsum(pieces.ends - pieces.starts)
        pieces = pieces._replace(starts=ends - (pieces.ends - pieces.starts), ends=ends)
        self._trial = Trial(
            pieces, atoms.select(self.tried), tags[self.tried], formation, Transitions(table)
        )
        self._scores = np.zeros((len(tags), TAGS), np.float32)
        self.wrong = np.zeros(len(tags), np.bool_)

    def fit(self, keys: np.ndarray, offered: np.ndarray) -> np.ndarray:
        """What the contexts of the atoms `offered` would add to each atom's scores."""
        examples = offered & self._trained
        weights = fit_weights(
            keys[None, examples],
            self._tags[examples],
            outcomes=TAGS,
            variance=self._variance,
            iterations=15,
            offsets=self._scores[examples],
        )
        return Lookup(weights)[keys]

    def errors(self, addition: np.ndarray) -> np.ndarray:
        wrong = np.zeros_like(self.wrong)
        wrong[self.tried] = self._trial.errors((self._scores + addition)[self.tried])
        return wrong

    def adopt(self, addition: np.ndarray) -> None:
        self.wrong = self.errors(addition)
        self._scores += addition


def _select_by_errors(keys, folds, progress, recipe) -> np.ndarray:
    useful = np.zeros(keys.shape, np.bool_)
    useful[0] = True
    for fold in folds:
        fold.adopt(fold.fit(keys[0], useful[0]))
    numbers = [np.unique(row, return_inverse=True)[1].astype(np.int32) for row in keys]
    for kind in progress([*range(1, len(CONTEXTS))] * recipe.loops, "Selecting contexts"):
        contexts, count = numbers[kind], numbers[kind].max() + 1
        # Only a context with errors can have fewer.
        erring = np.bincount(contexts[folds[0].wrong | folds[1].wrong], minlength=count) > 0
        additions = [fold.fit(keys[kind], erring[contexts] & ~useful[kind]) for fold in folds]
        gains = [
            effectiveness(contexts, count, fold.wrong, fold.errors(addition))
            for fold, addition in zip(folds, additions, strict=True)
        ]
        chosen = (np.max(gains, axis=0) if recipe.either else np.sum(gains, axis=0))[contexts] > 0
        for fold, addition in zip(folds, additions, strict=True):
            fold.adopt(addition * chosen[:, None])
        useful[kind] |= chosen
    return useful


def _select_by_frequency(keys: np.ndarray, size: int) -> np.ndarray:
    """The patterns, and the commonest other contexts up to `size` in all."""
    distinct, counts = map(
        np.concatenate, zip(*(np.unique_counts(row) for row in keys), strict=True)
    )
    counts[distinct <= keys[0].max()] = keys.size
    kept = distinct[np.argsort(-counts, kind="stable")[:size]]
    return Lookup(Sparse(kept, np.ones(len(kept))))[keys] > 0
