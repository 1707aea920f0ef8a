"""Rebuilds the shipped analysis model, or models that have not seen some of its text.

python -m extractor.training.shipped [TEXT] [--held-out DIR | --seed N --out DIR]
"""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from extractor.errors import NewwordsError
from extractor.models import load_rules, save_model
from extractor.resources import SHIPPED_MODEL
from extractor.training.held_out import held_out_models
from extractor.training.sources import peoples_daily_credit, split_peoples_daily
from extractor.training.teaching.sampling import Sources, find_sources
from extractor.training.train import train

T = TypeVar("T")


def announce(steps: Sequence[T], description: str, /) -> Iterable[T]:
    print(description, file=sys.stderr)
    return steps


def build(sources: Sources | None, folder: Path, seed: int) -> None:
    training, dev = split_peoples_daily()
    credit, book = peoples_daily_credit(), load_rules()
    model = train(training + dev, credit, book, text=sources, seed=seed, progress=announce)
    save_model(model, folder)


def build_held_out(sources: Sources, folder: Path) -> None:
    training, dev = split_peoples_daily()
    credit, book = peoples_daily_credit(), load_rules()
    for name, model in held_out_models(training + dev, credit, sources, book, announce):
        save_model(model, folder / name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("text", type=Path, nargs="?", help="a folder of raw text")
    parser.add_argument("--held-out", type=Path, metavar="DIR")
    parser.add_argument("--seed", type=int, default=0, help="the shipped model has 0")
    parser.add_argument("--out", type=Path, default=SHIPPED_MODEL, metavar="DIR")
    options = parser.parse_args()
    if options.held_out and not options.text:
        parser.error("--held-out needs a folder of text")
    try:
        sources = find_sources(options.text) if options.text else None
        if sources and options.held_out:
            build_held_out(sources, options.held_out)
        else:
            build(sources, options.out, options.seed)
    except NewwordsError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
