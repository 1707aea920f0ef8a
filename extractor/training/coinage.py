"""Trains the sort `coined` on lexicons and a file of labelled words.

python -m extractor.training.coinage LABELS LEXICON... [--out FILE | --measure]
"""

import argparse
import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path
from typing import NamedTuple

from extractor.background.lookup import Background
from extractor.config import Settings
from extractor.documents import read_lines
from extractor.errors import NewwordsError
from extractor.folding import word_key
from extractor.lexicon.queries import coinage
from extractor.lexicon.queries.coinage import Features
from extractor.lexicon.queries.timeline import Curve
from extractor.lexicon.rows import Entry
from extractor.library.lexicon import Lexicon
from extractor.training.acceptance.labels import digest

# A coinage is recent up to so many years after the one in which it came into use.
RECENT_YEARS = 2
_NO_COINAGE = "-"
# A word of another kind is a name, and so no coinage unless its label says that it is.
_COMMON = ("word", "term")
# With fewer documents, a stream of one year would seldom have accepted the word.
_MIN_DOCUMENTS_IN_A_YEAR = 4
# Smaller weights are left out of the file.
_MIN_WEIGHT = 0.02
_PLACES, _MIN_MEASURED = 50, 20


class Example(NamedTuple):
    stream: str
    year: int
    word: str
    entry: Entry
    features: Features
    is_coinage: bool | None
    """None for a common word without a label."""


def read_labels(path: Path) -> dict[str, int]:
    """Each word's year, or 0 for one that is no coinage. `# ` begins a comment."""
    years = {}
    for number, line in read_lines(path):
        if not line.strip() or line.startswith("# "):
            continue
        *word, year = line.replace(",", " ").split()
        if not word or not (year == _NO_COINAGE or (year.isdecimal() and len(year) == 4)):
            wanted = f"a word and then a year or {_NO_COINAGE}"
            raise NewwordsError(f"{path}, line {number}: {line.strip()!r} is not {wanted}")
        years[word_key(" ".join(word))] = 0 if year == _NO_COINAGE else int(year)
    return years


def read_examples(place: str, years: Mapping[str, int], background: Background) -> list[Example]:
    """The accepted words of the stream, and of each later year as if the stream had begun then.

    In those, many old words are seen for the first time, as in most users' streams.
    """
    with Lexicon.open(place, create=False) as lexicon:
        totals = {day.period: day.documents for day in lexicon.growth() if day.documents}
        entries = {word_key(entry.word): entry for entry in lexicon.scan()}
        curves = {
            word: {count.day: count.documents for count in details.history}
            for word in entries
            if (details := lexicon.show(word))
        }
    streams = {Path(place).name: (entries, totals)}
    for year in sorted({day.year for day in totals})[1:]:
        cut = dict(_cut_to(year, entries, curves))
        streams[f"{Path(place).name} from {year}"] = cut, _in_year(year, totals)
    examples = []
    for name, (its_entries, its_totals) in streams.items():
        for word, features, _ in coinage.describe(its_entries, its_totals, background):
            entry, coined_in = its_entries[word], years.get(word, years.get(digest(word)))
            if coined_in is None and entry.kind not in _COMMON:
                coined_in = 0
            assert entry.first_seen
            year = entry.first_seen.year
            is_coinage = None if coined_in is None else year - coined_in <= RECENT_YEARS
            examples.append(Example(name, year, word, entry, features, is_coinage))
    return examples


def fit(examples: Sequence[Example]) -> Features:
    from sklearn.feature_extraction import DictVectorizer
    from sklearn.linear_model import LogisticRegression

    labelled = [each for each in examples if each.is_coinage is not None]
    answers = [each.is_coinage for each in labelled]
    if len(set(answers)) < 2:
        raise NewwordsError("the lexicons' labelled words must have both coinages and others")
    columns = DictVectorizer()
    table = columns.fit_transform(each.features for each in labelled)
    model = LogisticRegression(fit_intercept=False, max_iter=1000).fit(table, answers)
    weights = zip(columns.feature_names_, model.coef_[0].tolist(), strict=True)
    return {name: round(weight, 3) for name, weight in weights if abs(weight) >= _MIN_WEIGHT}


def save_set(name: str, weights: Features, path: Path = coinage.WEIGHTS_FILE) -> None:
    """The file's other sets of weights stay."""
    sets = (json.loads(path.read_bytes()) if path.exists() else {}) | {name: weights}
    path.write_text(json.dumps(sets, ensure_ascii=False, indent=0) + "\n", encoding="utf-8")


def measure(examples: Sequence[Example]) -> Iterator[str]:
    """For each stream and year with enough coinages, how many stand in its first places.

    Each is ranked by weights that have seen neither that year nor any of its coinages.
    """
    for stream, year in sorted({(each.stream, each.year) for each in examples}):
        tested = [each for each in examples if (each.stream, each.year) == (stream, year)]
        if len(coinages := {each.word for each in tested if each.is_coinage}) < _MIN_MEASURED:
            continue
        weights = fit([e for e in examples if e.year != year and e.word not in coinages])
        common = [each for each in tested if each.entry.kind in _COMMON]
        by_score = sorted(common, key=lambda each: -each.entry.score)[:_PLACES]
        ranked = sorted(tested, key=lambda e: -coinage.log_odds(e.features, weights))[:_PLACES]
        yield (
            f"{stream}, {year}: {sum(each.word in coinages for each in ranked)} coinages in the "
            f"first {_PLACES}, of which {sum(each.is_coinage is None for each in ranked)} have no "
            f"label; {sum(each.word in coinages for each in by_score)} by the common words' score"
        )


def _cut_to(
    year: int, entries: Mapping[str, Entry], curves: Mapping[str, Curve]
) -> Iterator[tuple[str, Entry]]:
    for word, whole in curves.items():
        entry, curve = entries[word], _in_year(year, whole)
        if (documents := sum(curve.values())) >= _MIN_DOCUMENTS_IN_A_YEAR:
            occurrences = round(entry.occurrences * documents / entry.documents)
            first = datetime.combine(min(curve), time())
            yield (
                word,
                replace(entry, documents=documents, occurrences=occurrences, first_seen=first),
            )


def _in_year(year: int, curve: Curve) -> dict[date, int]:
    return {day: documents for day, documents in curve.items() if day.year == year}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("labels", type=Path, help="lines of a word and its year, or -")
    parser.add_argument("lexicons", nargs="+", metavar="lexicon")
    parser.add_argument("--out", type=Path, default=coinage.WEIGHTS_FILE, metavar="FILE")
    parser.add_argument("--measure", action="store_true", help="test on held-out years instead")
    given = parser.parse_args(arguments)
    try:
        years, background = read_labels(given.labels), Background.of(Settings())
        examples = [e for place in given.lexicons for e in read_examples(place, years, background)]
        if given.measure:
            print(*measure(examples), sep="\n")
        else:
            save_set("plain", fit(examples), given.out)
    except NewwordsError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
