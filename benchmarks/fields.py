"""New words, segmentation and calibration on gold text, beside jieba and Wapic.

python -m benchmarks.fields GOLD... [--model DIR] [--dictionary FILE] [--raw]

With --raw, the file `documents.jsonl.gz` beside each GOLD fills a lexicon first, and the gold
text is scored again with it.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.accuracy import calibration
from benchmarks.peers import by_line, load_peers
from extractor import Extractor, Lexicon
from extractor.results import NewWord
from extractor.training.corpus import read_corpus
from extractor.training.evaluation import evaluate


class Peer:
    """A segmenter as an analyzer: its new words are its tokens outside our dictionary."""

    method = None

    def __init__(self, cut, knows):
        self.tokens, self.knows = lambda text: by_line(cut, text), knows

    def words(self, text):
        return [NewWord(token, 1, "word", []) for token in self.tokens(text)]


def report(name, analyzer, gold):
    scores = evaluate(analyzer, gold)
    words, tokens = scores.words.row(name), scores.tokens.row(name)
    new = f"P {words['precision']:.1f}  R {words['recall']:.1f}  F1 {words['f1']:.1f}"
    print(f"{name:30} new words {new}   segmentation F {tokens['f1']:.1f}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("gold", nargs="+", type=Path)
    parser.add_argument("--model", type=Path)
    parser.add_argument("--dictionary", type=Path)
    parser.add_argument("--raw", action="store_true")
    options, peers = parser.parse_args(), load_peers("jieba", "wapic")

    def analyzer(**more):
        return Extractor(model=options.model, dictionary=options.dictionary, **more)._analyzer

    for path in options.gold:
        print(path)
        gold, ours = read_corpus(path), analyzer()
        report("newwords", ours, gold)
        for name, cut in peers.items():
            report(name, Peer(cut, ours.knows), gold)
        calibration(evaluate(analyzer(min_confidence=0.0), gold).confidences)
        if options.raw:
            with tempfile.TemporaryDirectory() as folder, Lexicon.open(folder) as lexicon:
                lexicon.ingest(path.with_name("documents.jsonl.gz"))
                report("--lexicon", analyzer(lexicon=lexicon), gold)
                report("--lexicon --no-terms", analyzer(lexicon=lexicon, no_terms=True), gold)


if __name__ == "__main__":
    main()
