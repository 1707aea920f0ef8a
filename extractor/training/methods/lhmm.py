"""Trains `lhmm`: the relative frequencies of Fu and Luke's section 3.2."""

from dataclasses import asdict, dataclass

import numpy as np

from extractor.analysis.model import Model
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.vocabulary import NUMBER, OTHER_WORD
from extractor.methods.lhmm import Tagger
from extractor.methods.lookup import Sparse, pack
from extractor.methods.pieces import ROLES, WHOLE
from extractor.training.dataset import FOLDS, Dataset
from extractor.training.methods.chunks import chunk, dictionary_of
from extractor.training.progress import Progress


@dataclass(frozen=True)
class Recipe:
    parts_of_speech: bool = True
    """Section 2.2. Without them, the tags are ISW, BOW, MOW and EOW alone."""
    lexical_weight: float = 0.3
    """Equation 8's lambda. With it and mu at 0, the model is the plain one of equation 3."""
    contextual_weight: float = 0.5
    """Equation 8's mu."""
    word_weight: float = 0.9
    """Equation 7's lambda."""
    tag_weight: float = 0.99
    """Equation 7's mu."""
    bigram_weight: float = 0.5
    """Of the bigram against the unigram, in the segmentation into known words."""
    open_tags: int = 8
    """How many of the commonest tags inside unknown words are candidates for any word."""
    min_count: int = 1


DEFAULT = Recipe()


def train_lhmm(
    model: Model, dataset: Dataset, book: Rulebook, progress: Progress, recipe: Recipe = DEFAULT
) -> None:
    counts = dataset.table.counts
    others = [np.maximum(counts - dataset.fold_counts[fold], 0) for fold in range(FOLDS)]
    dictionaries = [dictionary_of(dataset, o * (o >= recipe.min_count)) for o in others]
    chunks = chunk(dataset.documents, [dictionaries[gold.fold] for gold in dataset.documents])
    size = dataset.vocabulary.entries.modelled
    words = chunks.pieces.symbols(size)
    listed, parts_of_speech = dataset.table.tags[:size].astype(int), chunks.parts_of_speech
    if not recipe.parts_of_speech:
        listed, parts_of_speech = np.full(size, OTHER_WORD), np.full(len(words), OTHER_WORD)
    tags = parts_of_speech.astype(int) * ROLES + chunks.roles

    unigrams = np.bincount(words, minlength=size) / len(words)
    unigrams[NUMBER] = 0
    model.description["recipe"] = asdict(recipe)
    model.put("unigrams", Sparse(np.arange(0), unigrams.astype(np.float32)))
    model.put("bigrams", _conditional(pack(words[:-1], words[1:]), words[:-1]))
    tag_count = len(dataset.tag_names) * ROLES
    model.put("lhmm", _tagger(words, tags, listed * ROLES + WHOLE, tag_count, recipe))
    # Equation 6.
    before, word, last, tag = words[:-1], words[1:], tags[:-1], tags[1:]
    model.put("lexical", _conditional(pack(before, word, tag), pack(before, tag)))
    model.put("contextual", _conditional(pack(before, last, tag), pack(before, last)))


def _conditional(events: np.ndarray, conditions: np.ndarray) -> Sparse:
    """Count(event) / Count(condition), where an event's key includes its condition."""
    keys, places, counts = np.unique(events, return_index=True, return_counts=True)
    _, numbers, totals = np.unique(conditions, return_inverse=True, return_counts=True)
    return Sparse(keys, (counts / totals[numbers[places]]).astype(np.float32))


def _tagger(
    words: np.ndarray, tags: np.ndarray, listed: np.ndarray, tag_count: int, recipe: Recipe
) -> Tagger:
    """Equations 5 and 7. `listed` has the dictionary's tag of each word."""
    totals = np.bincount(tags, minlength=tag_count)
    pairs = np.bincount(tags[:-1] * tag_count + tags[1:], minlength=tag_count**2)
    contextual = recipe.tag_weight * pairs.reshape(tag_count, -1) / np.maximum(totals, 1)[:, None]
    contextual += (1 - recipe.tag_weight) * (totals + 1) / (totals + 1).sum()

    inner = np.where(np.arange(tag_count) % ROLES == WHOLE, 0, totals)
    open_tags = np.argsort(-inner, kind="stable")[: min(recipe.open_tags, np.count_nonzero(inner))]
    everyone = np.arange(len(listed)) * tag_count
    seen = words * tag_count + tags
    cells = np.unique(
        np.concatenate([seen, everyone + listed, (everyone[:, None] + open_tags).ravel()])
    )
    counts = np.bincount(np.searchsorted(cells, seen), minlength=len(cells))
    owners, candidates = np.divmod(cells, tag_count)
    weight = recipe.word_weight
    return Tagger(
        firsts=np.searchsorted(owners, np.arange(len(listed) + 1)),
        tags=candidates.astype(np.int16),
        lexical=((weight * counts + 1 - weight) / np.maximum(totals, 1)[candidates]).astype(
            np.float32
        ),
        contextual=contextual.astype(np.float32),
    )
