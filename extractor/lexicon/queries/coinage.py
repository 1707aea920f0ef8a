"""How likely a word is to be a recent coinage, by a logistic model.

It reads no word's curve, so that a year's entries are ranked at once. It needs no server.
"""

import json
import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import accumulate

from extractor.background.lookup import UNUSED, Background, Uses
from extractor.lexicon import opinion as opinions
from extractor.lexicon.opinion import StoredOpinion
from extractor.lexicon.queries.timeline import Curve, Timeline
from extractor.lexicon.rows import CoinedEntry, Entry
from extractor.resources import SHIPPED_MODEL

Features = dict[str, float]

WEIGHTS_FILE = SHIPPED_MODEL / "coinage.json"
# A word that other text had so long before is no longer a recent coinage.
_LONG_AGO_DAYS = 540
_LONGEST = 6
# Small values make training trust single characters less than the other features.
_EDGE_CHARACTER, _ANY_CHARACTER = 0.4, 0.2


def rank(
    entries: Mapping[str, Entry],
    totals: Curve,
    background: Background,
    vetted: Mapping[str, StoredOpinion] = {},
) -> Iterator[CoinedEntry]:
    """The entries, which are by folded word, with the likeliest coinage first."""
    rows = [
        (-_weighed(features, vetted.get(word)), word, uses.in_use_by)
        for word, features, uses in describe(entries, totals, background)
    ]
    for against, word, in_use_by in sorted(rows):
        coinage = round(1 / (1 + math.exp(against)), 4)
        yield CoinedEntry(**vars(entries[word]), coinage=coinage, in_use_by=in_use_by)


def log_odds(features: Features, weights: Features) -> float:
    return sum(weights.get(name, 0.0) * value for name, value in features.items())


def joined(plain: float, opinion: StoredOpinion) -> Features:
    """The features of a vetted word, from its log odds without the opinion."""
    return {
        "bias": 1.0,
        "plain": plain,
        "word": opinion.log_odds,
        "common": opinions.log_odds(opinion.common),
        "no surprise": float(opinion.surprise is None),
        "surprise": opinion.surprise or 0.0,
    }


def describe(
    entries: Mapping[str, Entry], totals: Curve, background: Background
) -> Iterator[tuple[str, Features, Uses]]:
    """Each word that a document has had, with what the background knew before it was first seen."""
    timeline, days, known = Timeline(totals, None), sorted(totals), background.uses(entries)
    documents_before = list(accumulate((totals[day] for day in days), initial=0))
    for word, entry in entries.items():
        if not entry.first_seen or not entry.documents:
            continue
        first = entry.first_seen.date()
        uses = known.get(word, UNUSED).older_than(first)
        before = documents_before[bisect_left(days, first)]
        # The documents that it would have had before, had it always been as common.
        missing = entry.documents * before / max(documents_before[-1] - before, entry.documents)
        features = {
            "bias": 1.0,
            "documents": math.log(entry.documents),
            "repeats": math.log(max(entry.occurrences / entry.documents, 1)),
            "silence": math.log1p(missing),
            "history": math.log1p(min(timeline.days_before(first), _LONG_AGO_DAYS)) / 2,
            "in background": float(uses.documents > 0),
            "background documents": math.log1p(uses.documents),
            "background long ago": math.log1p(uses.older_than(first, _LONG_AGO_DAYS).documents),
            f"kind {entry.kind}": 1.0,
        }
        yield word, features | _spelling(word), uses


def _weighed(features: Features, opinion: StoredOpinion | None) -> float:
    plain = log_odds(features, _weights()["plain"])
    return log_odds(joined(plain, opinion), _weights()["vetted"]) if opinion else plain


def _spelling(word: str) -> Features:
    return {
        f"length {min(len(word), _LONGEST)}": 1.0,
        "latin": float(min(word).isascii()),
        f"first {word[0]}": _EDGE_CHARACTER,
        f"last {word[-1]}": _EDGE_CHARACTER,
    } | {f"has {character}": _ANY_CHARACTER for character in word}


@cache
def _weights() -> dict[str, Features]:
    """Sets of weights, by their names."""
    return json.loads(WEIGHTS_FILE.read_bytes())
