"""The kinds that `extract` gives to the names that people marked in single sentences.

python -m benchmarks.kinds NAMES [--split test]

NAMES is the folder `names` that `make data` writes. Only the marked names that `extract` reports
are counted. `word` stands for what it reports in the encyclopedia beside the marked names.
"""

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import mean

from extractor import Extractor
from extractor.analysis import Analyzer
from extractor.training.kinds.uses import read_sentences

NAME_KINDS = "person", "place", "organization", "name"


def outcomes(analyzer, folder, split):
    right = defaultdict(list)
    for source in ("encyclopedia", "works"):
        sentences = read_sentences(folder / f"{source}.jsonl.gz", split)
        found = analyzer.words_of_all([sentence["text"] for sentence in sentences])
        for sentence, words in zip(sentences, found, strict=True):
            marked = {(start, end): kind for start, end, kind in sentence["names"]}
            for (start, end), kind in ((span, word.kind) for word in words for span in word.spans):
                if (start, end) in marked:
                    right[marked[start, end]].append(kind == marked[start, end])
                elif source == "encyclopedia" and not any(start < b and a < end for a, b in marked):
                    right["word"].append(kind == "word")
    return right


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", type=Path)
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    options, shipped = parser.parse_args(), Extractor()._analyzer
    scorer_alone = Analyzer(shipped.method, shipped.vocabulary)
    for name, analyzer in (("newwords", shipped), ("the scorer alone", scorer_alone)):
        right = outcomes(analyzer, options.names, options.split)
        shares = {kind: 100 * mean(right[kind]) for kind in (*NAME_KINDS, "word")}
        cells = (f"{kind} {share:.1f} of {len(right[kind])}" for kind, share in shares.items())
        four = mean(shares[kind] for kind in NAME_KINDS)
        print(f"{name:17}", *cells, f"mean of the four {four:.1f}", sep="   ")


if __name__ == "__main__":
    main()
