"""Trains `hmm`: sections 3 to 5 of Zhou (2003)."""

from dataclasses import asdict, dataclass

import numpy as np

from extractor.analysis.model import Model
from extractor.analysis.rulebook import Rulebook
from extractor.methods.chunking import TAGS, Transitions, chain_keys
from extractor.methods.hmm import CONTEXTS
from extractor.methods.lookup import Sparse
from extractor.training.dataset import FOLDS, Dataset
from extractor.training.methods.chunking import (
    learn_formations,
    learn_transitions,
    role_counts,
    true_tags,
)
from extractor.training.methods.chunks import chunk, dictionary_of
from extractor.training.methods.errors import Trial, effectiveness
from extractor.training.methods.kinds import learn_kinds
from extractor.training.progress import Progress


@dataclass(frozen=True)
class Recipe:
    min_word_count: int = 5
    """Section 5: a rarer word is split, to stand for the unknown ones."""
    min_pair_count: int = 3
    """Section 3.5."""
    error_driven: bool = True
    """Section 4. Without it, the lexicon has every context of the corpus."""
    prior_count: float = 1.0
    """How many occurrences an entry borrows from the less specific entries."""
    word_weight: float = 1.0
    """Of the atoms' own probabilities in decoding. The paper has none."""


DEFAULT = Recipe()


def train_hmm(
    model: Model, dataset: Dataset, book: Rulebook, progress: Progress, recipe: Recipe = DEFAULT
) -> None:
    counts = dataset.table.counts
    word_table = dictionary_of(dataset, np.where(counts >= recipe.min_word_count, counts, 0))
    chunks = chunk(dataset, [word_table] * FOLDS, progress)
    [formation] = learn_formations(dataset, role_counts(dataset, chunks).sum(axis=0, keepdims=True))
    atoms = formation.observe(chunks.pieces)
    tags = true_tags(chunks, formation, atoms)
    transitions = learn_transitions(formation, atoms.pattern, tags)
    trial = Trial(chunks.pieces, atoms, tags, formation, Transitions(transitions))

    lexicon: list[Sparse] = []
    # P(t[i] | G) of each atom under the lexicon so far.
    outputs = np.tile((np.bincount(tags, minlength=TAGS) + 1) / (len(tags) + TAGS), (len(tags), 1))
    keys = chain_keys(CONTEXTS, atoms)
    for number in progress(range(len(CONTEXTS)), "Learning the lexicons"):
        distinct, contexts = np.unique(keys[number], return_inverse=True)
        entries = _estimate(contexts, tags, outputs, recipe.prior_count)
        is_last = number == len(CONTEXTS) - 1
        kept = np.bincount(contexts) >= (recipe.min_pair_count if is_last else 1)
        if number and recipe.error_driven:
            extended = np.where(kept[contexts, None], entries[contexts], outputs)
            errors = (trial.errors(np.log(p, dtype=np.float32)) for p in (outputs, extended))
            kept &= effectiveness(contexts, len(distinct), *errors) > 0
        outputs = np.where(kept[contexts, None], entries[contexts], outputs)
        lexicon.append(Sparse(distinct[kept], np.log(entries[kept]).astype(np.float16)))

    merged = Sparse(*map(np.concatenate, zip(*lexicon, strict=True)))
    model.description |= {"recipe": asdict(recipe), "contexts": len(merged.keys)}
    model.put("hmm", merged)
    model.put("formation", formation)
    model.put("transitions", transitions)
    model.put("kinds", learn_kinds(dataset))


def _estimate(
    contexts: np.ndarray, tags: np.ndarray, outputs: np.ndarray, prior_count: float
) -> np.ndarray:
    """P(tag | context), smoothed with what the lexicon says so far of the context's atoms."""
    totals = np.bincount(contexts)[:, None]
    counts = np.bincount(contexts * TAGS + tags, minlength=len(totals) * TAGS).reshape(-1, TAGS)
    prior = np.column_stack([np.bincount(contexts, column) for column in outputs.T]) / totals
    return (counts + prior_count * prior) / (totals + prior_count)
