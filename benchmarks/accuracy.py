"""The methods `rules` and `full` on held-out text: priorities, morphology, calibration and kinds.

python -m benchmarks.accuracy TRAIN DEV [--models DIR]

TRAIN and DEV are tagged corpora. Models that DIR already holds are used as they are.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path
from typing import get_args

from extractor.analysis import AnalysisSettings
from extractor.analysis.rulebook import Priority
from extractor.folding import fold
from extractor.models import load_rules, save_model
from extractor.pipeline.loading import load_analyzer
from extractor.results import KINDS
from extractor.training.corpus import read_corpus
from extractor.training.evaluation import evaluate
from extractor.training.train import train


def report(name, tally):
    row = tally.row(name)
    print(f"{name:55} P {row['precision']:.1f}  R {row['recall']:.1f}  F1 {row['f1']:.1f}")


def calibration(confidences):
    for band in range(5):
        inside = [pair for pair in confidences if min(int(pair[0] * 5), 4) == band]
        if inside:
            mean, precision = (sum(column) / len(inside) for column in zip(*inside, strict=True))
            name = f"confidence {band / 5:.1f} to {(band + 1) / 5:.1f}"
            print(f"{name:55} {len(inside)} words, mean {mean:.2f}, precision {precision:.2f}")


def kinds(analyzer, passages):
    tags, counts = load_rules().tags, Counter()
    for passage in passages:
        truth = {fold(word.text): word.tag for line in passage for word in line}
        text = "\n".join("".join(word.text for word in line) for line in passage)
        for word in analyzer.words(text):
            if tag := truth.get(fold(word.word)):
                kind = KINDS[tags.kinds_of([tag])[0]]
                counts[kind, word.kind == kind] += 1
    for kind in KINDS:
        if total := counts[kind, True] + counts[kind, False]:
            print(f"{'kind ' + kind:55} {counts[kind, True]} of {total} right")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("train", type=Path)
    parser.add_argument("dev", type=Path)
    parser.add_argument("--models", type=Path, default=Path("build/accuracy"))
    options = parser.parse_args()
    for name, closed in (("open", False), ("closed", True)):
        if not (options.models / name).exists():
            passages = read_corpus(options.train, join_names=False)
            model = train(passages, options.train.name, load_rules(), closed=closed)
            save_model(model, options.models / name)
    dev = read_corpus(options.dev)

    def analyzer(model, **settings):
        return load_analyzer(AnalysisSettings(model=str(options.models / model), **settings))

    with tempfile.TemporaryDirectory() as folder:
        small = Path(folder, "small.txt")
        known = {word.text for p in read_corpus(options.train) for line in p for word in line}
        small.write_text("\n".join(word for word in known if word.isalpha()), encoding="utf-8")
        report("detection", evaluate(analyzer("closed", method="rules"), dev).detection)
        Path(folder, "morphology.yaml").touch()
        for priority in get_args(Priority):
            for label, rules in (("with", None), ("without", folder)):
                chosen = analyzer("closed", method="rules", priority=priority, rules=rules)
                report(f"rules, small, {priority}, {label} morphology", evaluate(chosen, dev).words)
        report("rules, default", evaluate(analyzer("open", method="rules"), dev).words)
        report("full, closed, small", evaluate(analyzer("closed"), dev).words)
        report("full, small", evaluate(analyzer("open", dictionary=str(small)), dev).words)
    for least in (None, 0.2, 0.7, 0.9):
        words = evaluate(analyzer("open", min_confidence=least), dev).words
        report(f"full, default, confidence from {least or 'the default'}", words)
    calibration(evaluate(analyzer("open", min_confidence=0.0), dev).confidences)
    kinds(analyzer("open"), dev)


if __name__ == "__main__":
    main()
