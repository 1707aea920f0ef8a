"""Trains `lhmm`: the relative frequencies of Fu and Luke's section 3.2."""

from dataclasses import asdict, dataclass

import numpy as np

from extractor.analysis.model import Model
from extractor.analysis.rulebook import Rulebook
from extractor.analysis.vocabulary import ACCEPTED_COUNT, NUMBER, OTHER_WORD, SPECIAL_TAGS
from extractor.methods.lhmm import Tagger
from extractor.methods.lookup import Sparse, pack
from extractor.methods.pieces import BEGIN, ROLES, WHOLE
from extractor.training.corpus import UNTAGGED
from extractor.training.dataset import Dataset
from extractor.training.methods.chunks import chunk, dictionary_of
from extractor.training.progress import Progress

# A word of the lexicon may have so many of the unknown words' commonest parts of speech.
LEXICON_TAGS = 6
_UNTAGGED = SPECIAL_TAGS.index(UNTAGGED)


@dataclass(frozen=True)
class Recipe:
    parts_of_speech: bool = True
    """Section 2.2. Without them, the tags are ISW, BOW, MOW and EOW alone."""
    word_weight: float = 0.98
    """Equation 7's lambda."""
    tag_weight: float = 0.99
    """Equation 7's mu."""
    lexical_weight: float = 0.3
    """Equation 8's lambda. With it and mu at 0, the model is the plain one of equation 3."""
    contextual_weight: float = 0.75
    """Equation 8's mu."""
    bigram_weight: float = 0.6
    """Of the bigram against the unigram, in the segmentation into known words."""
    min_word_count: int = 4
    """A word that the other folds have less often is unknown in a fold."""
    open_tags: int = 2
    """So many of the commonest tags inside unknown words are candidates for any word."""
    min_tag_share: float = 0.003
    """For speed, a tag is no candidate with less than this share of a word's occurrences."""


DEFAULT = Recipe()


def train_lhmm(
    model: Model, dataset: Dataset, book: Rulebook, progress: Progress, recipe: Recipe = DEFAULT
) -> None:
    others = dataset.table.counts - dataset.fold_counts
    dictionaries = [dictionary_of(dataset, row * (row >= recipe.min_word_count)) for row in others]
    chunks = chunk(dataset, dictionaries, progress)
    size = dataset.vocabulary.entries.modelled
    usual, parts_of_speech = dataset.table.tags[:size], chunks.parts_of_speech
    if not recipe.parts_of_speech:
        usual, parts_of_speech = np.full(size, _UNTAGGED), np.full_like(parts_of_speech, _UNTAGGED)
    words = chunks.pieces.symbols(size)
    tags = parts_of_speech.astype(np.int64) * ROLES + chunks.roles
    totals = np.bincount(tags, minlength=len(dataset.tag_names) * ROLES)
    more_words, more_tags = _dictionary_events(dataset.table.counts[:size], usual, words, tags)
    all_words, all_tags = np.concatenate([words, more_words]), np.concatenate([tags, more_tags])

    unigrams = (np.bincount(words, minlength=size) / len(words)).astype(np.float32)
    unigrams[NUMBER] = 0  # Numbers keep the segmenter's prices, which tell digits from numerals.
    firsts, candidates = _candidates(all_words, all_tags, usual, totals, recipe)
    floors = (1 / np.maximum(totals, 1)).astype(np.float32)
    transitions = _transitions(tags, totals, recipe.tag_weight)
    model.description["recipe"] = asdict(recipe)
    model.put("lhmm", Tagger(unigrams, firsts, candidates, floors, transitions))

    before, word, last, tag = words[:-1], words[1:], tags[:-1], tags[1:]
    model.put("bigrams", _conditional(pack(before, word), before))
    model.put("word_given_tag", _conditional(pack(all_words, all_tags), all_tags))
    model.put("word_given_both", _conditional(pack(before, word, tag), pack(before, tag)))
    model.put("tag_given_both", _conditional(pack(before, last, tag), pack(before, last)))


def _dictionary_events(
    counts: np.ndarray, usual: np.ndarray, words: np.ndarray, tags: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Words and tags for what will be known in use, but is never whole in the chunks.

    Those are the words that training split, and OTHER_WORD, which stands for the lexicon's.
    Without a count, equation 7 would find such a word likelier inside a longer one.
    """
    whole = np.bincount(words[tags % ROLES == WHOLE], minlength=len(counts))
    split = np.repeat(np.arange(len(counts)), np.maximum(counts - whole, 0))
    unknown = np.bincount(tags[tags % ROLES == BEGIN] // ROLES)
    commonest = np.argsort(-unknown, kind="stable")[: min(LEXICON_TAGS, np.count_nonzero(unknown))]
    lexicon = np.repeat(commonest, int(ACCEPTED_COUNT))
    more_words = np.concatenate([split, np.full(len(lexicon), OTHER_WORD)])
    return more_words, np.concatenate([usual[split], lexicon]) * ROLES + WHOLE


def _conditional(events: np.ndarray, conditions: np.ndarray) -> Sparse:
    """Equations 5 and 6: Count(event) / Count(condition), where an event implies its condition."""
    keys, places, counts = np.unique(events, return_index=True, return_counts=True)
    _, numbers, totals = np.unique(conditions, return_inverse=True, return_counts=True)
    return Sparse(keys, (counts / totals[numbers[places]]).astype(np.float32))


def _transitions(tags: np.ndarray, totals: np.ndarray, weight: float) -> np.ndarray:
    size = len(totals)
    pairs = np.bincount(tags[:-1] * size + tags[1:], minlength=size**2).reshape(size, size)
    following, overall = pairs / np.maximum(totals, 1)[:, None], (totals + 1) / (totals + 1).sum()
    return (weight * following + (1 - weight) * overall).astype(np.float32)


def _candidates(
    words: np.ndarray, tags: np.ndarray, usual: np.ndarray, totals: np.ndarray, recipe: Recipe
) -> tuple[np.ndarray, np.ndarray]:
    """Each word's tags: those it was seen with, the open ones, and its `usual` part of speech."""
    size, rows = len(totals), np.arange(len(usual))
    inner = np.flatnonzero((np.arange(size) % ROLES != WHOLE) & (totals > 0))
    open_tags = inner[np.argsort(-totals[inner], kind="stable")[: recipe.open_tags]]
    offered = np.concatenate([words * size + tags, np.add.outer(rows * size, open_tags).ravel()])
    cells, counts = np.unique(offered, return_counts=True)
    likely = counts >= recipe.min_tag_share * np.bincount(words, minlength=len(rows))[cells // size]
    alone = rows * size + usual.astype(np.int64) * ROLES + WHOLE
    owners, candidates = np.divmod(np.union1d(cells[likely], alone), size)
    return np.searchsorted(owners, np.arange(len(rows) + 1)), candidates.astype(np.int16)
