"""What each part of the method `full` is worth: it is left out, and the model is trained again.

python -m benchmarks.ablation TRAIN DEV [PART...]
"""

import sys
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy import report
from extractor.analysis import Analyzer
from extractor.analysis.chunker.templates import FIRST_ROWS, Template
from extractor.analysis.clue_names import WIDTH, Clue
from extractor.analysis.full_method import FullMethod
from extractor.analysis.rulebook import Morphology
from extractor.analysis.scorer import Perceptron
from extractor.analysis.vocabulary import Vocabulary, WordTable
from extractor.models import load_rules
from extractor.training import full
from extractor.training.chunker.fitting import ChunkerTrainer
from extractor.training.corpus import read_corpus
from extractor.training.evaluation import evaluate
from extractor.training.train import train

BOOK = load_rules()
NO_DISCRIMINATORS = {"discriminators": replace(BOOK.discriminators, min_matches=10**9)}
NO_GRAMMAR = {"grammar": replace(BOOK.grammar, rules={})}
NO_MORPHOLOGY = {"morphology": Morphology()}
READINGS = [Template.PERSONAL_NAME, Template.TRANSLITERATION, Template.AFFIX]
REPEATS = [Template.COHESION, Template.REPEAT_START, Template.REPEAT_END]
LISTED = [Template.LISTED_MATCHES, Template.LISTED_START, Template.LISTED_END]
READING_COLUMNS = list(range(Clue.READING, Clue.MERGED_BY))

# For each part: the changes to the rules, the chunker's templates, and the scorer's columns.
PARTS = {
    "nothing": ({}, [], []),
    "detection": (NO_DISCRIMINATORS, [], []),
    "merging": (NO_GRAMMAR, [], []),
    "morphology": (NO_MORPHOLOGY, READINGS, READING_COLUMNS),
    "all-three": (NO_DISCRIMINATORS | NO_GRAMMAR | NO_MORPHOLOGY, READINGS, READING_COLUMNS),
    "repeats": ({}, REPEATS, list(range(Clue.RARITY, Clue.LENGTH))),
    "word-list": ({}, LISTED, [Clue.IN_WORD_LIST, Clue.WORD_LIST_RANK]),
    "habits": ({}, [Template.PAIR_HABIT], [Clue.FEWEST_JOINS_INSIDE, Clue.MOST_CUTS_INSIDE]),
}


def trained_without(passages, book, templates, columns):
    blanked = list(map(int, templates))

    class BlindTrainer(ChunkerTrainer):
        def _examples(self):
            examples = super()._examples()
            examples.features[:, blanked] = 0
            return examples

        def fit(self, *arguments):
            networks = super().fit(*arguments)
            for network in networks:
                for first, end in zip(FIRST_ROWS[blanked], FIRST_ROWS[1:][blanked], strict=True):
                    network.rows[first:end] = network.rows[first]
            return networks

    def fit_blind(rows, truth, seed, fit=full.fit_scorer):
        rows[:, columns] = 0
        scorer = fit(rows, truth, seed)
        scorer.log_odds.weights[:, columns] = 0
        return scorer

    with patch.multiple(full, ChunkerTrainer=BlindTrainer, fit_scorer=fit_blind):
        return train(passages, "ablation", book)


def marginals_alone():
    """A scorer that passes on the chunker's own probability."""
    weights = np.zeros((2, WIDTH), np.float32)
    weights[:, Clue.BEST_ODDS] = 1, -1
    return Perceptron(weights, np.zeros(2, np.float32), np.float32([[1], [-1], [0]]))


def score(name, model, book, dev):
    vocabulary = Vocabulary(model.get("vocabulary", WordTable))
    analyzer = Analyzer(FullMethod(model, vocabulary, book), vocabulary)
    report(f"without {name}", evaluate(analyzer, dev).words)


def main():
    corpus, gold, *names = sys.argv[1:]
    passages, dev = read_corpus(Path(corpus), join_names=False), read_corpus(Path(gold))
    for name in names or PARTS:
        changes, templates, columns = PARTS[name]
        book = replace(BOOK, **changes)
        model = trained_without(passages, book, templates, columns)
        score(name, model, book, dev)
        if name == "nothing":
            model.put("log_odds", marginals_alone())
            score("the scorer", model, book, dev)


if __name__ == "__main__":
    main() if len(sys.argv) > 2 else sys.exit(__doc__)
