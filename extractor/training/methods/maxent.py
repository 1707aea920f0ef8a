"""Trains `maxent`: sections 2.2 and 2.4 of Song, Guo and Cai (2006)."""

from dataclasses import asdict, dataclass

import numpy as np

from extractor.analysis.model import Model
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.segment import characters_of
from extractor.methods.lookup import Sparse
from extractor.methods.maxent import Power, history_features, minimal_units, unit_features
from extractor.methods.pieces import JOINS_NEXT
from extractor.training.dataset import Dataset
from extractor.training.methods.entropy import fit_weights
from extractor.training.methods.kinds import learn_kinds
from extractor.training.progress import Progress


@dataclass(frozen=True)
class Recipe:
    unit_classes: bool = True
    """Section 3.2. Without them, every character is a unit of its own."""
    min_formation_power: float = 0.88
    """Section 2.4."""
    variance: float = 4.0
    """Of the Gaussian prior on the weights."""
    iterations: int = 60


DEFAULT = Recipe()


def train_maxent(
    model: Model, dataset: Dataset, book: Rulebook, progress: Progress, recipe: Recipe = DEFAULT
) -> None:
    features, coefficients = [], []
    for gold in progress(dataset.documents, "Extracting features"):
        units = minimal_units(gold.text, recipe.unit_classes)
        undecided = units.joints & JOINS_NEXT > 0
        r = (undecided & ~np.isin(units.ends, gold.bounds)).astype(np.int64)
        history = history_features(units.entries, np.roll(r, 2), np.roll(r, 1))
        features.append(np.concatenate([unit_features(units.entries), history])[:, undecided])
        coefficients.append(r[undecided])

    keys, weights = fit_weights(
        np.concatenate(features, axis=1),
        np.concatenate(coefficients),
        outcomes=2,
        variance=recipe.variance,
        steps=progress(range(recipe.iterations), "Fitting the model"),
    )
    model.description["recipe"] = asdict(recipe)
    model.put("maxent", Sparse(keys, (weights[:, 1] - weights[:, 0]).astype(np.float16)))
    model.put("power", _formation_power(dataset))
    model.put("kinds", learn_kinds(dataset))


def _formation_power(dataset: Dataset) -> Power:
    alphabet = dataset.vocabulary.entries.alphabet
    characters = np.concatenate([characters_of(g.text, alphabet) for g in dataset.documents])
    lengths = np.concatenate([np.diff(gold.bounds) for gold in dataset.documents])
    size = alphabet.max() + 1
    alone = np.bincount(characters[np.repeat(lengths == 1, lengths)], minlength=size)
    # A character that the corpus lacks has never stood alone, and has full power.
    return Power(1 - alone / np.maximum(np.bincount(characters, minlength=size), 1))
