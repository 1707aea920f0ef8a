"""From a string's row and parts to the figures that are judged.

The trees name the figures that they read. So a new figure is added here alone, to one of the
groups, and takes effect at the next training.
"""

from enum import Enum, auto
from typing import Any

import numpy as np

from extractor.acceptance import parts as role
from extractor.acceptance.parts import GROUP_OF, ROLE_GROUPS, Parts
from extractor.acceptance.table import (
    CHARACTERS,
    HAS_ENTRY,
    RESTARTED,
    TOKENS,
    VOTED_KINDS,
    Table,
    bucket_of,
    find,
)
from extractor.acceptance.tallies import ANY_NUMBER, STRAY_DOCUMENTS
from extractor.acceptance.text import BatchText, key_of
from extractor.analysis.kinds import SCORED, SCORES, SPELLING_FEATURES, UNIT, add_spelling
from extractor.analysis.normalize import DIGIT, HAN_NUMERAL, LETTER
from extractor.analysis.shapes import is_no_word
from extractor.kernels.compiled import helper, kernel
from extractor.kernels.prefetch import prefetch
from extractor.kernels.tables import MISSING, ROOT, child, entry_of, first_slot

Figures = dict[str, np.ndarray]


class Group(Enum):
    """Training chooses the figures for each set of trees by these."""

    STATE = (
        auto()
    )  # It grows with the stream, depends on what has been accepted, or serves a check.
    USE = auto()  # How the string and its parts are used, which depends on the outlet.
    FORM = auto()  # What it is made of, and how the analysis and the writers mark it.
    NEIGHBOUR_SCORES = auto()  # The kinds' scores for its neighbours.
    SPELLING_SCORES = auto()  # Their scores for its characters, alone and with the neighbours.


# The pieces of a string that are looked at, and their numbers. `first` and `last` are its outer
# tokens, or its outer characters if it was never cut apart, and `middle` lies between them. `left`
# and `right` meet where it is likeliest to come apart.
_OWN, _FIRST, _LAST, _MIDDLE, _LEFT, _RIGHT = range(6)
# Its first, second and last character; all but its last, all but its first, and its last two.
_INITIAL, _INNER, _FINAL, _STEM, _TAIL, _ENDING = range(6, 12)
PIECES = {"own": _OWN, "first": _FIRST, "last": _LAST, "middle": _MIDDLE}
PIECES |= {"left": _LEFT, "right": _RIGHT, "initial": _INITIAL, "inner": _INNER}
PIECES |= {"final": _FINAL, "stem": _STEM, "tail": _TAIL, "ending": _ENDING}
_LOOKED_UP = [name for name in PIECES if name != "inner"]
PIECE = np.dtype([("entry", "<i4"), ("length", "<i4"), ("frequency", "<f4"), ("person", "<f4")])
_PERSON_VOTE = VOTED_KINDS.index("person")
# Past this, more documents are no further sign of a word: phrases are frequent too.
_AMPLE_DOCUMENTS = 64
_AHEAD = 2
# In characters. The table forgets rare strings, so it cannot vouch for a longer silence. And a
# rate is never measured over less than the second.
_LONGEST_SILENCE, _SHORTEST_SPAN = 4_000_000, 20_000
# What stands in a string, as the analysis cut it at its last sighting.
_MAKEUP = np.dtype(
    [
        ("groups", "u1", (len(ROLE_GROUPS),)),
        *((name, "u1") for name in ("digits", "letters", "monosyllables", "opener", "closer")),
        ("no_word", "?"),
        ("spelling", "<i4", (SCORES,)),
    ],
    align=True,
)


def measure(
    table: Table, text: BatchText, known: Parts, sightings: np.ndarray
) -> dict[Group, Figures]:
    """Each figure has an element for each sighting."""
    rows, found = table.rows.take(sightings["slot"]), np.zeros((len(sightings), len(PIECES)), PIECE)
    _find_pieces(table, text, known.trie, sightings, found)
    pieces = {name: found[:, number] for name, number in PIECES.items()}
    makeup = np.zeros(len(sightings), _MAKEUP)
    _find_makeup(text, known.kind_weights.spelling, sightings, makeup)
    words = {name: known.at(piece["entry"]) for name, piece in pieces.items()}
    ends = text.classes[sightings["start"]], text.classes[sightings["end"] - 1]
    spelled = makeup["spelling"].T / np.float32(UNIT)
    used = rows["kind_scores"].T / (np.maximum(rows["scored_uses"], 1) * np.float32(UNIT))
    quick = first_figures(rows)
    return {
        Group.STATE: {
            "documents": quick.pop("documents"),
            "no_word": makeup["no_word"],
            "shaped": text.shaped[sightings["start"]] >> (pieces["own"]["length"] - 1) & 1 > 0,
            **_of_state(rows, words["own"]),
        },
        Group.FORM: {
            "tokens": quick.pop("tokens"),
            **_of_marking(rows),
            **_of_shape(pieces, words, *ends),
            **_of_spelling(pieces, known),
            **_of_makeup(makeup),
        },
        Group.USE: {
            **quick,
            **_of_use(rows),
            **_of_sides(rows, pieces["own"]["length"]),
            **_of_frequencies(np.maximum(rows["frequency"], 1), pieces, table.clock[TOKENS]),
            **_of_vocabulary(words, known.corpus_size),
            **_of_arrival(rows, table.clock[CHARACTERS]),
        },
        Group.NEIGHBOUR_SCORES: _of_scores("used", used),
        Group.SPELLING_SCORES: _of_scores("spelled", spelled) | _of_scores("read", spelled + used),
    }


def first_figures(rows: np.ndarray) -> Figures:
    """The few that are quick to work out, and show most strings to be hopeless."""
    return {
        "documents": rows["documents"].astype(np.int64),
        "tokens": np.bitwise_count(rows["seams"]) + 1,
        "confidence": rows["confidence"] / np.maximum(rows["cut"], 1),
        "cut_share": rows["cut"] / np.maximum(rows["independent"], 1),
        "left_variety": _variety(rows["left"]),
        "right_variety": _variety(rows["right"]),
    }


def _of_state(rows: np.ndarray, word: np.ndarray) -> Figures:
    return {
        "votes": rows["votes"].sum(axis=1),
        "spread": np.maximum(rows["days"], np.count_nonzero(rows["recent_sources"], axis=1)),
        **_shares(rows, "inside", "bound", "spoken"),
        "own_known": word["known"],
        "earlier_log_odds": rows["log_odds"],
        "has_entry": rows["flags"] & HAS_ENTRY > 0,
        "restarted": rows["flags"] & RESTARTED > 0,
    }


def _of_marking(rows: np.ndarray) -> Figures:
    votes = rows["votes"].astype(np.float32)
    shares = zip(VOTED_KINDS, votes.T / np.maximum(votes.sum(axis=1), 1), strict=True)
    return _shares(rows, "quoted", "titled") | {f"votes_for_{k}": share for k, share in shares}


def _of_use(rows: np.ndarray) -> Figures:
    documents = rows["documents"].astype(np.float32)
    return {
        "capped_documents": np.minimum(documents, _AMPLE_DOCUMENTS),
        "days_a_document": rows["days"] / np.maximum(documents, 1),
        **_shares(rows, "whole", "enumerated", "repeated", "headline", "short_item"),
    }


def _shares(rows: np.ndarray, *counts: str) -> Figures:
    occurrences = np.maximum(rows["occurrences"], 1).astype(np.float32)
    return {f"{name}_share": rows[name] / occurrences for name in counts}


def _of_sides(rows: np.ndarray, length: np.ndarray) -> Figures:
    occurrences = np.maximum(rows["occurrences"], 1).astype(np.float32)
    figures: Figures = {}
    for name in ("left", "right"):
        side = rows[name]
        characters, groups = np.bitwise_count(side["variety"]), side["groups"].astype(np.float32)
        shares = groups.T / np.maximum(groups.sum(axis=1), 1)
        figures |= {
            f"{name}_novelty": characters / np.clip(occurrences - side["marks"], 1, 32),
            f"{name}_same": side["hits"] / occurrences,
            f"{name}_attached": (side["role"] < 0) * side["hits"] / occurrences,
            f"{name}_same_group": GROUP_OF[np.abs(side["role"])],
            f"{name}_mix": 1 - (shares**2).sum(axis=0),
            **{f"{name}_{group}": share for group, share in zip(ROLE_GROUPS, shares, strict=True)},
        }
    # A term is not a piece of the verb that it usually follows, but a short word may be.
    is_object = (rows["left"]["role"] == role.VERB) & (length > 3)
    return figures | {
        "neighbour_share": np.maximum(figures["left_same"] * ~is_object, figures["right_same"]),
        "after_number": (rows["left"]["character"] == ANY_NUMBER) * figures["left_same"],
    }


def _variety(side: np.ndarray) -> np.ndarray:
    return np.bitwise_count(side["variety"]) + side["marks"]


def _of_frequencies(own: np.ndarray, pieces: Figures, tokens: int) -> Figures:
    """How the string's frequency in the stream compares with those of its pieces."""
    left, right = (np.maximum(pieces[name]["frequency"], own) for name in ("left", "right"))
    return {
        "cohesion": np.log2(own * max(tokens, 1) / (left * right)),
        "exclusiveness": own / np.sqrt(left * right),
        **{
            f"ratio_to_{name}": pieces[name]["frequency"] / own
            for name in ("first", "last", "left", "right", "stem", "tail")
        },
        **{
            f"{name}_person": pieces[name]["person"]
            for name in ("first", "last", "left", "right", "stem")
        },
    }


def _of_vocabulary(words: Figures, corpus_size: int) -> Figures:
    """`words` has what the vocabulary says of each piece."""
    figures: Figures = {}
    for name in ("first", "last", "initial", "final"):
        word = words[name]
        compounds = word["begins" if name in ("first", "initial") else "ends"]
        per_million = word["count"] * np.float32(1e6 / corpus_size)
        figures |= {
            f"{name}_group": GROUP_OF[word["role"]],
            f"{name}_common": per_million,
            f"{name}_compounds": compounds,
            f"{name}_productivity": (compounds + 0.5) / (per_million + 5),
            f"{name}_leaning": (word["ends"] + 1) / (word["begins"] + 1),
        }
    for name in ("left", "right", "stem", "tail", "ending", "middle"):
        figures[f"{name}_known"] = words[name]["known"]
    for name in _LOOKED_UP:
        figures |= {f"{name}_modern": words[name]["modern"], f"{name}_rank": words[name]["rank"]}
    return figures


def _of_shape(pieces: Figures, words: Figures, first: np.ndarray, last: np.ndarray) -> Figures:
    """`first` and `last` are the classes of its outer characters."""
    return {
        **{f"{name}_role": words[name]["role"] for name in _LOOKED_UP},
        **{f"{name}_length": pieces[name]["length"] for name in ("first", "last", "left")},
        "length": pieces["own"]["length"],
        "latin_ends": (first >= DIGIT).astype(int) + (last >= DIGIT),
        "numeral_first": first == HAN_NUMERAL,
        "numeral_last": last == HAN_NUMERAL,
    }


def _of_spelling(pieces: Figures, known: Parts) -> Figures:
    """How much likelier each kind of name is than a common word to have such characters."""
    figures: Figures = {}
    total = np.zeros((len(VOTED_KINDS) - 1, len(pieces["own"])), np.float32)
    for number, place in enumerate(role.PLACES):
        counts = known.kinds[np.minimum(pieces[place]["entry"], len(known.kinds) - 1), number].T
        odds = np.log((counts[1:] + np.float32(0.3)) / (counts[0] + np.float32(2)))
        figures |= {f"{place}_like_{k}": row for k, row in zip(VOTED_KINDS[1:], odds, strict=True)}
        total += odds
    return figures | {f"like_{k}": row for k, row in zip(VOTED_KINDS[1:], total, strict=True)}


def _of_makeup(makeup: np.ndarray) -> Figures:
    groups = zip(ROLE_GROUPS, makeup["groups"].T, strict=True)
    return {
        **{f"has_{group}": tokens for group, tokens in groups},
        **{f"has_{name}": makeup[name] for name in ("digits", "letters", "monosyllables")},
        **{f"{name}_role": makeup[name] for name in ("opener", "closer")},
    }


def _of_scores(name: str, scores: np.ndarray) -> Figures:
    """The log odds of each kind against a common word."""
    odds = scores[1:].astype(np.float32) - scores[0]
    figures = {f"{name}_as_{kind}": own for kind, own in zip(SCORED[1:], odds, strict=True)}
    return figures | {f"{name}_as_nothing": odds[-1] - odds[:-1].max(axis=0, initial=0)}


def _of_arrival(rows: np.ndarray, now: int) -> Figures:
    """`silence` grows with the documents that the string's rate would have given it earlier."""
    since = rows["silent_until"]
    documents = np.maximum(rows["documents"].astype(float) - STRAY_DOCUMENTS, 0)
    rate = documents / (now - since + _SHORTEST_SPAN)
    return {"silence": np.log1p(rate * np.minimum(since, _LONGEST_SILENCE))}


@kernel
def _find_makeup(
    text: BatchText, weights: np.ndarray, sightings: np.ndarray, makeup: np.ndarray
) -> None:
    rows = np.empty(SPELLING_FEATURES, np.int32)
    for number, sighting in enumerate(sightings):
        own = makeup[number]
        start: Any = np.int64(sighting.start)
        end: Any = np.int64(sighting.end)
        add_spelling(weights, text.codes, start, end, rows, own.spelling)
        own.no_word = is_no_word(text.shapes, text.codes, text.classes, start, end)
        own.opener = text.roles[start]
        for at in range(start, end):
            own.digits += text.classes[at] == DIGIT
            own.letters += text.classes[at] == LETTER
            if text.roles[at]:
                own.groups[GROUP_OF[text.roles[at]]] += 1
                own.monosyllables += text.roles[at + 1] != 0
                own.closer = text.roles[at]


@kernel
def _find_pieces(
    table: Table, text: BatchText, trie: np.ndarray, sightings: np.ndarray, pieces: np.ndarray
) -> None:
    for number, sighting in enumerate(sightings):
        if number + _AHEAD < len(sightings):
            _fetch_pieces(table, text, trie, sightings[number + _AHEAD])
        start: Any = np.int64(sighting.start)
        end: Any = np.int64(sighting.end)
        seams = table.rows[sighting.slot].seams
        first = last = weakest = 0
        likeliest = -1.0
        for at in range(start + 1, end):
            if not seams or seams >> (at - start) & 1:
                first, last = first or at, at
                apart = _frequency(table, text, start, at) * _frequency(table, text, at, end)
                if apart > likeliest:
                    likeliest, weakest = apart, at
        for which, begin, stop in (
            (_OWN, start, end),
            (_FIRST, start, first),
            (_LAST, last, end),
            (_MIDDLE, first, last),
            (_LEFT, start, weakest),
            (_RIGHT, weakest, end),
            (_INITIAL, start, start + 1),
            (_INNER, start + 1, start + 2),
            (_FINAL, end - 1, end),
            (_STEM, start, end - 1),
            (_TAIL, start + 1, end),
            (_ENDING, end - 2, end),
        ):
            piece = pieces[number, which]
            piece.entry, piece.length = entry_of(trie, text.codes, begin, stop), stop - begin
            piece.frequency = _frequency(table, text, begin, stop)
            slot = _slot_of(table, text, begin, stop)
            if slot != MISSING:
                row = table.rows[slot]
                piece.person = row.votes[_PERSON_VOTE] / max(row.documents, 1)


@helper
def _frequency(table: Table, text: BatchText, start: int, end: int) -> float:
    """How often the stream has had a string as a token or as a run of them."""
    slot = _slot_of(table, text, start, end)
    if slot != MISSING:
        return table.rows[slot].frequency
    return table.frequencies[key_of(text.sums, start, end) % len(table.frequencies)]


@helper
def _slot_of(table: Table, text: BatchText, start: int, end: int) -> int:
    return find(table.keys, key_of(text.sums, start, end)) if end - start > 1 else MISSING


@helper
def _fetch_pieces(table: Table, text: BatchText, trie: np.ndarray, sighting: Any) -> None:
    """Most of what `_find_pieces` will look up for a string."""
    start: Any = np.int64(sighting.start)
    end: Any = np.int64(sighting.end)
    prefetch(table.rows, np.int64(sighting.slot))
    for at in range(start, end):
        for key in (key_of(text.sums, start, at + 1), key_of(text.sums, at, end)):
            prefetch(table.keys, bucket_of(table.keys, key))
            prefetch(table.frequencies, key % len(table.frequencies))
        node = child(trie, ROOT, text.codes[at])
        prefetch(trie, first_slot(trie, node, text.codes[at + 1]))
