"""New-word F1 with and without feedback, on a gold corpus that the model has never seen.

python -m benchmarks.feedback GOLD --model DIR [--dictionary FILE] [--batch N]
"""

import argparse
import re
import tempfile
import threading
from pathlib import Path

from extractor.analysis import AnalysisSettings
from extractor.analysis.normalize import could_be_word, normalize
from extractor.api import load_acceptance, load_analyzer
from extractor.config import Settings
from extractor.documents import Document
from extractor.folding import HAN, fold
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.store import Store
from extractor.stream.batches import batched
from extractor.stream.worker import Worker
from extractor.training.corpus import read_corpus
from extractor.training.evaluation import Score


def stream(analyzer, analysis, texts, *, feedback, batch):
    """Each text's words as the worker found them, with the lexicon as it then stood."""
    found, analyze_all = {}, analyzer.analyze_all

    def remembering(part):
        found.update(zip(part, analyze_all(part), strict=True))
        return [found[text] for text in part]

    analyzer.analyze_all = remembering
    with tempfile.TemporaryDirectory() as place, connect(place) as connection:
        Worker(
            analyzer,
            load_acceptance(analyzer, analysis, Settings()),
            Store(connection, Settings()),
            batch_documents=batch,
            feedback=feedback,
            stop=threading.Event(),
            on_failure=print,
        ).run(batched(map(Document, texts)))
    analyzer.analyze_all = analyze_all
    return [found[text].words for text in texts]


def score(analyzer, passages, results):
    def new(words):
        return {
            fold(word)
            for word in words
            if re.fullmatch(f"[{HAN}·]+", word)
            and not analyzer.knows(word)
            and could_be_word(normalize(word).classes, 0, len(word))
        }

    tally = Score()
    for passage, words in zip(passages, results, strict=True):
        gold = {word.text for line in passage for word in line}
        tally.compare(new(word.word for word in words), new(gold))
    return "P {precision:.2f}  R {recall:.2f}  F1 {f1:.2f}".format(**tally.row(""))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gold", type=Path)
    parser.add_argument("--model", required=True)
    parser.add_argument("--dictionary")
    parser.add_argument("--batch", type=int, default=256, help="documents between two feedbacks")
    arguments = parser.parse_args()
    flags = {"model": arguments.model, "dictionary": arguments.dictionary}
    settings = Settings().section("analysis", AnalysisSettings, **flags)
    passages = read_corpus(arguments.gold)
    texts = ["\n".join("".join(word.text for word in line) for line in each) for each in passages]
    for name, feedback in (("--no-feedback", False), ("feedback", True)):
        analyzer = load_analyzer(settings)
        found = stream(analyzer, settings, texts, feedback=feedback, batch=arguments.batch)
        print(f"{name:30}{score(analyzer, passages, found)}")
    again = [analyzer.analyze(text).words for text in texts]
    print(f"{'with the finished lexicon':30}{score(analyzer, passages, again)}")


if __name__ == "__main__":
    main()
