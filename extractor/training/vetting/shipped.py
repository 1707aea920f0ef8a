"""Rebuilds the shipped head, and for each source one that has not seen it.

python -m extractor.training.vetting.shipped TEXT DECISIONS LEXICONS --held-out DIR

LEXICONS has each source ingested with its model in DIR, as `make lexicons` leaves them.
"""

import argparse
import os
import sys
from pathlib import Path

import numpy as np

from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.lexicon.queries.listing import chunks
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.store import Store
from extractor.pipeline.loading import analysis_settings, load_analyzer
from extractor.training.acceptance.labels import REJECTED, Labels, read_decisions
from extractor.training.shipped import announce
from extractor.training.teaching.sampling import find_sources
from extractor.training.vetting.fitting import fit_head
from extractor.training.vetting.joining import Example, fit_joining
from extractor.training.vetting.strings import KeptVectors, decided_strings, each_in_one_source
from extractor.vetting.checkpoint import fetch_encoder
from extractor.vetting.contexts import Context
from extractor.vetting.encoder import Encoder
from extractor.vetting.head import READ_KINDS, Head
from extractor.vetting.in_redis import read_cases
from extractor.vetting.opinions import Case, is_promising
from extractor.vetting.weights import FILE, SHIPPED_HEAD, Weights, save_weights

_CLASSES = {name: number for number, name in enumerate([*READ_KINDS, REJECTED])}
_CLASSES["term"] = _CLASSES["word"]


def build(
    strings: dict[str, dict[str, Context]],
    labels: Labels,
    kept: KeptVectors,
    lexicons: Path,
    held_out: Path,
    out: Path = SHIPPED_HEAD,
) -> None:
    """`strings` has each source's decided strings."""
    vectors = {name: kept.vectors(list(strings[name].values())) for name in strings}
    classes = {n: [_CLASSES[labels.decision(w) or ""] for w in strings[n]] for n in strings}

    def head_without(left_out: str | None) -> Head:
        others = [name for name in strings if name != left_out]
        return fit_head(*(np.concatenate([own[n] for n in others]) for own in (vectors, classes)))

    heads = {name: head_without(name) for name in announce([None, *strings], "Fitting the heads")}
    examples = {}
    for name, own in strings.items():
        cases = _cases(lexicons / name, list(own))
        rows = zip(own, heads[name].read(vectors[name]), classes[name], strict=True)
        examples[name] = [Example(cases[w], row, truth) for w, row, truth in rows if w in cases]
    for left_out, head in heads.items():
        joining = fit_joining(
            [e for name, own in examples.items() if name != left_out for e in own]
        )
        path = held_out / left_out / FILE if left_out else out
        save_weights(Weights(kept.fingerprint, head, joining), path)


def _cases(lexicon: Path, words: list[str]) -> dict[str, Case]:
    """Those that `vet` would read."""
    with connect(lexicon, create=False) as connection:
        store = Store(connection, Settings())
        found = (each for some in chunks(words) for each in read_cases(store, some).items())
        return {w: case for w, case in found if case.entry.is_earned or is_promising(case.checks)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("text", type=Path, help="a folder of raw text")
    parser.add_argument("decisions", type=Path)
    parser.add_argument("lexicons", type=Path)
    parser.add_argument("--held-out", type=Path, metavar="DIR", required=True)
    parser.add_argument("--vectors", type=Path, metavar="DIR", default=Path("build/vectors"))
    options = parser.parse_args()
    try:
        labels = Labels(set(), read_decisions(options.decisions))
        kept = KeptVectors(Encoder(fetch_encoder(), os.cpu_count() or 1), options.vectors)
        analyzer, sources = load_analyzer(analysis_settings(Settings())), find_sources(options.text)
        found = {
            name: decided_strings(sources[name], analyzer, labels)
            for name in announce(list(sources), "Reading the text")
        }
        build(each_in_one_source(found), labels, kept, options.lexicons, options.held_out)
    except NewwordsError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
