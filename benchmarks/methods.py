"""Trains all six methods, scores them beside the installed peers, and tests the papers' findings.

python -m benchmarks.methods --models DIR --train TRAIN --dev DEV --test TEST --test-words WORDS

TRAIN and DEV are written by `python -m benchmarks.split`. TEST and WORDS are the PKU test of the
2005 bakeoff and its training vocabulary. A model already in DIR is used as it is.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from importlib import import_module
from importlib.metadata import PackageNotFoundError, files
from itertools import accumulate
from pathlib import Path

from scipy.special import logit
from sklearn.linear_model import LogisticRegression

from extractor.analysis import AnalysisSettings, Analyzer
from extractor.analysis.model import Model
from extractor.analysis.normalize import could_be_word, normalize
from extractor.folding import HAN, fold
from extractor.methods.decoder import LONG_WORD, Calibration
from extractor.models import ARRAYS, load_model, load_rules, save_model
from extractor.pipeline.loading import METHODS, load_analyzer
from extractor.training.corpus import read_corpus
from extractor.training.dataset import Dataset
from extractor.training.progress import silent
from extractor.training.sources import jieba_words, peoples_daily

Cut = Callable[[str], list[str]]
BAKEOFF_FLAGS = ("--closed", "--split-names")
SAME_SIZE = -1
PLAIN_HMM = {"lexical_weight": 0.0, "contextual_weight": 0.0}
# Changes to each trainer's recipe: the papers' comparisons, and then our departures undone.
VARIANTS = {
    "hmm": {
        "as built": {},
        "every context kept": {"error_driven": False},
        "no word probabilities": {"word_weight": 0.0},
    },
    "miim": {
        "as built": {},
        "frequency filter, same size": {"most_frequent": SAME_SIZE},
        "frequency filter, 100,000": {"most_frequent": 100_000},
        "transitions at full weight": {"transition_weight": 1.0},
    },
    "lhmm": {
        "as built": {},
        "no parts of speech": {"parts_of_speech": False},
        "not lexicalized": PLAIN_HMM,
        "neither": PLAIN_HMM | {"parts_of_speech": False},
    },
    "maxent": {
        "as built": {},
        "no unit classes": {"unit_classes": False},
        "no joining": {"min_formation_power": 1.0},
    },
}
# The distribution that holds each peer's model, and the model's files in it.
PEER_MODELS = {
    "jieba": ("jieba", r"jieba/(dict\.txt|finalseg/.*\.p)"),
    "rjieba": ("rjieba", r".*\.(so|pyd)"),
    "wapic": ("wapic-cws-model", r".*"),
}


class Gold:
    """Segmented documents, and the words that count as known in them."""

    def __init__(self, path: Path, known: Iterable[str], *, join_names: bool) -> None:
        passages = read_corpus(path, join_names=join_names)
        self.texts = ["\n".join("".join(w.text for w in line) for line in p) for p in passages]
        self.tokens = [[w.text for line in p for w in line] for p in passages]
        self.known = set(known)
        self._folded = set(map(fold, self.known))

    def segmentation(self, cut: Cut) -> list[float]:
        """The bakeoff's F and recall of unknown words, for which a number's width matters."""
        truth, guess = _placed(self.tokens), _placed(map(cut, self.texts))
        unknown = {token for token in truth if token[-1] not in self.known}
        return [_f1(guess, truth), 100 * len(unknown & guess) / len(unknown)]

    def new_words(self, find: Cut) -> float:
        """F1 over the distinct new Han words of each document."""
        return _f1(self._new(map(find, self.texts)), self._new(self.tokens))

    def calibration(self, analyzer: Analyzer) -> list[str]:
        """The numbers for a method's `Calibration`, fitted afresh to its raw probabilities."""
        analyzer.method.calibration, analyzer.method.min_confidence = Calibration(1, 0, 0), 0
        found = [{fold(w.word): w.confidence for w in analyzer.words(t)} for t in self.texts]
        truth, reported = self._new(self.tokens), sorted(self._new(found))
        features = [(logit(found[n][word]), len(word) >= LONG_WORD) for n, word in reported]
        fitted = LogisticRegression().fit(features, [each in truth for each in reported])
        slope, long_word = fitted.coef_[0]
        return [f"{number:.2f}" for number in (slope, fitted.intercept_[0], long_word)]

    def _new(self, documents: Iterable[list[str]]) -> set[tuple[int, str]]:
        return {
            (number, word)
            for number, words in enumerate(documents)
            for word in set(map(fold, words)) - self._folded
            if re.fullmatch(f"[{HAN}·]+", word)
            and could_be_word(normalize(word).classes, 0, len(word))
        }


def _placed(documents: Iterable[list[str]]) -> set[tuple[int, int, str]]:
    return {
        (number, end, token)
        for number, tokens in enumerate(documents)
        for end, token in zip(accumulate(map(len, tokens)), tokens, strict=True)
    }


def _f1(guess: set, truth: set) -> float:
    return 200 * len(guess & truth) / (len(guess) + len(truth))


def vocabulary_of(corpus: Path, *, join_names: bool) -> set[str]:
    return {w.text for p in read_corpus(corpus, join_names=join_names) for line in p for w in line}


def trained(folder: Path, corpus: Path, method: str, *flags: str) -> Analyzer:
    """Trains with the real command, and notes its CPU time and peak memory beside the model."""
    if not (folder / ARRAYS).exists():
        command = ["extractor", "train", corpus, "--method", method, "--out", folder, *flags]
        _, status, usage = os.wait4(subprocess.Popen([sys.executable, "-m", *command]).pid, 0)
        if status:
            sys.exit(f"training {folder} failed")
        cost = [round(usage.ru_utime + usage.ru_stime), usage.ru_maxrss // 1024]
        (folder / "cost.json").write_text(json.dumps(cost))
    return opened(folder)


def opened(folder: Path) -> Analyzer:
    return load_analyzer(AnalysisSettings(model=str(folder)))


def finder(analyzer: Analyzer) -> Cut:
    return lambda text: [word.word for word in analyzer.words(text)]


def peers() -> Iterator[tuple[str, Cut, float]]:
    """Each installed peer, and the megabytes of its model."""
    for name, (distribution, pattern) in PEER_MODELS.items():
        try:
            paths = [path for path in files(distribution) if re.fullmatch(pattern, str(path))]
        except PackageNotFoundError:
            print(f"{name} is not installed", file=sys.stderr)
            continue
        module = import_module(name)
        if name == "wapic":
            cut = module.Segmenter().segment
        else:
            cut = module.lcut if name == "jieba" else module.cut
        yield name, by_line(cut), sum(path.locate().stat().st_size for path in paths) / 1e6


def by_line(cut: Cut) -> Cut:
    return lambda text: [token for line in text.split("\n") for token in cut(line)]


def speeds(cuts: dict[str, Cut], texts: list[str]) -> dict[str, float]:
    """Characters per second of CPU time: the best of five rounds, in which all take turns."""
    seconds = dict.fromkeys(cuts, float("inf"))
    for _ in range(5):
        for name, cut in cuts.items():
            started = time.process_time()
            for text in texts:
                cut(text)
            seconds[name] = min(seconds[name], time.process_time() - started)
    return {name: sum(map(len, texts)) / best for name, best in seconds.items()}


def compare(arguments: argparse.Namespace, test: Gold) -> None:
    words = vocabulary_of(arguments.train, join_names=True)
    small = Gold(arguments.dev, words, join_names=True)
    large = Gold(arguments.dev, words | {entry.word for entry in jieba_words()}, join_names=True)
    scores, costs, cuts, calibrations = {}, {}, {}, []
    for method in arguments.methods:
        folder = arguments.models / f"{method}-month"
        closed = trained(folder, peoples_daily(), method, *BAKEOFF_FLAGS)
        default = trained(arguments.models / f"{method}-train", arguments.train, method)
        if method in VARIANTS:
            raw = opened(arguments.models / f"{method}-train")
            calibrations.append([method, *large.calibration(raw)])
        on_large = large.new_words(finder(default))
        default.replace_dictionary(words)
        scores[method] = [*test.segmentation(closed.tokens), test.new_words(finder(closed))]
        scores[method] += [small.new_words(finder(default)), on_large]
        cost = folder / "cost.json"
        training = json.loads(cost.read_text()) if cost.exists() else ["", ""]
        costs[method] = [(folder / ARRAYS).stat().st_size / 1e6, *training]
        cuts[method] = closed.tokens
    for name, cut, size in peers():
        # Wapic was trained on People's Daily, which includes the development set.
        on_dev = ["", ""] if name == "wapic" else [small.new_words(cut), large.new_words(cut)]
        scores[name] = [*test.segmentation(cut), test.new_words(cut), *on_dev]
        costs[name], cuts[name] = [size, "", ""], cut

    columns = "Test F | Test OOV recall | Test new words | Dev new words, small | The same, default"
    print_table(f"Method | {columns}", ([name, *row] for name, row in scores.items()))
    speed = speeds(cuts, test.texts)
    print_table(
        "Method | Characters/s | Times jieba | Model, MB | Training, s | Training, MB",
        ([n, int(round(speed[n], -4)), speed[n] / speed["jieba"], *costs[n]] for n in cuts),
    )
    print_table("Calibration | Slope | Intercept | Long word", calibrations)


@cache
def bakeoff_dataset(corpus: Path) -> Dataset:
    return Dataset(read_corpus(corpus, join_names=False), [], load_rules().tags, split_names=True)


def train_variant(folder: Path, corpus: Path, method: str, changes: dict) -> None:
    dataset = bakeoff_dataset(corpus)
    model = Model({"method": method, "closed": True, "split_names": True, "sources": [corpus.name]})
    model.put("vocabulary", dataset.table)
    trainer = import_module(f"extractor.training.methods.{method}")
    recipe = replace(trainer.DEFAULT, **changes)
    getattr(trainer, f"train_{method}")(model, dataset, load_rules(), silent, recipe)
    save_model(model, folder)


def findings(arguments: argparse.Namespace, test: Gold) -> Iterator[list]:
    dev = Gold(arguments.dev, vocabulary_of(arguments.train, join_names=False), join_names=False)
    trials = {"train-closed": (arguments.train, dev), "month": (peoples_daily(), test)}
    for method in (method for method in arguments.methods if method in VARIANTS):
        sizes = {}
        for label, changes in VARIANTS[method].items():
            scores = []
            for name, (corpus, gold) in trials.items():
                variant = re.sub(r"\W+", "-", f" {label}") if changes else ""
                folder = arguments.models / f"{method}-{name}{variant}"
                if not (folder / ARRAYS).exists():
                    own = {key: sizes[name] if v == SAME_SIZE else v for key, v in changes.items()}
                    train_variant(folder, corpus, method, own)
                contexts = load_model(folder).description.get("contexts", "")
                sizes.setdefault(name, contexts)
                scores += gold.segmentation(opened(folder).tokens)
            yield [method, label, contexts, *(f"{score:.2f}" for score in scores)]


def print_table(header: str, rows: Iterable[list]) -> None:
    print(f"\n| {header} |\n{'|---' * (header.count('|') + 1)}|")
    formats = {float: ".1f", int: ",", str: ""}
    for row in rows:
        print(f"| {' | '.join(format(cell, formats[type(cell)]) for cell in row)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option in ("--models", "--train", "--dev", "--test", "--test-words"):
        parser.add_argument(option, type=Path, required=True)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    arguments = parser.parse_args()

    test = Gold(arguments.test, arguments.test_words.read_text("utf-8").split(), join_names=False)
    compare(arguments, test)
    header = "Method | Variant | Contexts | Dev F | Dev OOV recall | Test F | Test OOV recall"
    print_table(header, findings(arguments, test))


if __name__ == "__main__":
    main()
