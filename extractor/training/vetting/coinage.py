"""Fits how the sort `coined` weighs an opinion with what it knows without one.

python -m extractor.training.vetting.coinage LABELS LEXICONS --held-out DIR

It also prints what the weights gain on years that they have not seen.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from extractor.background.lookup import Background
from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.lexicon.opinion import StoredOpinion
from extractor.lexicon.queries import coinage
from extractor.lexicon.storage.connection import connect
from extractor.lexicon.storage.store import Store
from extractor.training.coinage import Example, fit, read_examples, read_labels, save_set
from extractor.vetting.in_redis import read_cases, read_totals
from extractor.vetting.opinions import form_opinions
from extractor.vetting.reader import Reader
from extractor.vetting.weights import FILE, load_weights

# So many of each stream's and year's likeliest coinages are read, if it has so many coinages.
_READ, _MIN_COINAGES, _PLACES = 150, 20, 50

Years = dict[tuple[str, int], list[Example]]
"""By stream and year."""


def shortlists(examples: list[Example]) -> Years:
    """Each example's only feature is its log odds, by weights that have not seen its year."""
    found: Years = {}
    for stream, year in sorted({(each.stream, each.year) for each in examples}):
        own = [each for each in examples if (each.stream, each.year) == (stream, year)]
        if len({each.word for each in own if each.is_coinage}) >= _MIN_COINAGES:
            weights = fit(_unrelated(examples, own))
            own = [
                e._replace(features={"plain": coinage.log_odds(e.features, weights)}) for e in own
            ]
            found[stream, year] = sorted(own, key=lambda each: -each.features["plain"])[:_READ]
    return found


def with_opinions(years: Years, opinions: dict[str, StoredOpinion]) -> Years:
    return {
        key: [
            each._replace(features=coinage.joined(each.features["plain"], opinions[each.word]))
            for each in own
            if each.word in opinions
        ]
        for key, own in years.items()
    }


def measure(years: Years) -> Iterator[str]:
    examples = [each for own in years.values() for each in own]
    for (stream, year), own in years.items():
        weights = fit(_unrelated(examples, own))
        ranked = sorted(own, key=lambda each: -coinage.log_odds(each.features, weights))
        plain, vetted = (sum(bool(e.is_coinage) for e in by[:_PLACES]) for by in (own, ranked))
        yield f"{stream}, {year}: {plain} coinages in the first {_PLACES}, or {vetted} if vetted"


def _unrelated(examples: list[Example], tested: list[Example]) -> list[Example]:
    coinages = {each.word for each in tested if each.is_coinage}
    return [each for each in examples if each.year != tested[0].year and each.word not in coinages]


def _opinions(lexicon: Path, words: set[str], reader: Reader) -> dict[str, StoredOpinion]:
    with connect(lexicon, create=False) as connection:
        store = Store(connection, Settings())
        cases, totals = read_cases(store, sorted(words)), read_totals(store)
    return dict(zip(cases, form_opinions(list(cases.values()), totals, reader), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("labels", type=Path)
    parser.add_argument("lexicons", type=Path, help="the folder that `make lexicons` writes")
    parser.add_argument("--held-out", type=Path, metavar="DIR", required=True)
    options = parser.parse_args()
    try:
        labels, background = read_labels(options.labels), Background.of(Settings())
        found = {p: read_examples(str(p), labels, background) for p in options.lexicons.iterdir()}
        years, reader = shortlists([e for p in sorted(found) for e in found[p]]), Reader(jobs=2)
        for place, examples in found.items():
            streams = {each.stream for each in examples}
            if own := {key: listed for key, listed in years.items() if key[0] in streams}:
                reader.weights = load_weights(options.held_out / place.name / FILE)
                words = {each.word for listed in own.values() for each in listed}
                years |= with_opinions(own, _opinions(place, words, reader))
        save_set("vetted", fit([each for own in years.values() for each in own]))
        print(*measure(years), sep="\n")
    except NewwordsError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
