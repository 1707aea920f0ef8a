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
from extractor.training.sources import peoples_daily_credit, split_peoples_daily
from extractor.training.teaching.sampling import Sources, find_sources
from extractor.training.train import train

T = TypeVar("T")
_HELD_OUT_MODELS = 3


def announce(steps: Sequence[T], description: str, /) -> Iterable[T]:
    print(description, file=sys.stderr)
    return steps


def build(sources: Sources | None, folders: list[Path], *, with_dev: bool, seed: int = 0) -> None:
    training, dev = split_peoples_daily()
    corpus = training + dev if with_dev else training
    credit = peoples_daily_credit()
    model = train(corpus, credit, load_rules(), text=sources, seed=seed, progress=announce)
    for folder in folders:
        save_model(model, folder)


def build_held_out(sources: Sources, folder: Path) -> None:
    """In `folder`, a model named after each source that has seen neither it nor the dev text."""
    for first in range(min(_HELD_OUT_MODELS, len(sources))):
        left_out = list(sources)[first::_HELD_OUT_MODELS]
        others = {name: paths for name, paths in sources.items() if name not in left_out}
        build(others or None, [folder / name for name in left_out], with_dev=False)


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
            build(sources, [options.out], with_dev=True, seed=options.seed)
    except NewwordsError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
