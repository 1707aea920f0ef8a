"""From a string's row and tokens to the figures that are judged."""

import numpy as np

from extractor.analysis.compiled import kernel
from extractor.analysis.tables import entry_of
from extractor.lexicon.evidence import roles as role
from extractor.lexicon.evidence.counting import ANY_NUMBER, token_end
from extractor.lexicon.evidence.lore import Lore
from extractor.lexicon.evidence.table import MISSING, NAME, TOKENS, Table, find
from extractor.lexicon.evidence.text import Text, key_of

# How a string was cut in one place.
SHAPE = np.dtype(
    [
        ("tokens", "<i4"),  # 0 if it was only a piece of some.
        ("roles", "<i4"),  # A bit for the role of each token.
        ("first_role", "u1"),
        ("last_role", "u1"),
        ("first_length", "u1"),
        ("last_length", "u1"),
        # Entries of the vocabulary. The stem is all but the last character, the tail all but
        # the first, and the ending the last two.
        *[(name, "<i4") for name in ("own", "first", "last", "initial", "final", "stem", "ending")],
        # The frequencies of its two parts, where it is likeliest to come apart.
        ("left_part", "<f4"),
        ("right_part", "<f4"),
        ("stem_frequency", "<f4"),
        ("tail_frequency", "<f4"),
        ("head_frequency", "<f4"),  # Of the commonest beginning that leaves two characters.
        ("stem_is_name", "?"),
    ]
)

Figures = dict[str, np.ndarray]


def measure(table: Table, text: Text, lore: Lore, sightings: np.ndarray) -> Figures:
    """Each figure has an element a sighting. docs/lexicon.md explains those that are judged."""
    rows, shapes = table.rows.take(sightings["slot"]), np.zeros(len(sightings), SHAPE)
    _describe(table, text, lore.trie, sightings, shapes)
    length = sightings["end"] - sightings["start"]
    figures = _of_use(rows) | _of_sides(rows) | _of_parts(rows, shapes, lore, table.clock[TOKENS])
    figures |= {"length": length, "two_characters": length == 2, "long": length > 5}
    figures["glued"] = _is_glued(rows, shapes, lore, length)
    return figures


def _of_use(rows: np.ndarray) -> Figures:
    def share(count: np.ndarray) -> np.ndarray:
        return count / np.maximum(rows["occurrences"], 1)

    documents = rows["documents"].astype(float)
    return {
        "documents": documents,
        "log_documents": np.log2(np.clip(documents, 1, 256)),
        "spread": np.maximum(rows["days"], np.bitwise_count(rows["sources"])),
        "votes": rows["cut"],
        "confidence": rows["confidence"] / np.maximum(rows["cut"], 1),
        "cut_share": rows["cut"] / np.maximum(rows["unaided"], 1),
        "whole_share": share(rows["whole"]),
        "inside_share": share(rows["inside"]),
        "quoted": np.sqrt(share(rows["quoted"])),
        "enumerated": np.sqrt(share(rows["enumerated"])),
        "repeated": share(rows["repeated"]),
        "headline": share(rows["headline"]),
        "name": rows["flags"] & NAME > 0,
    }


def _of_sides(rows: np.ndarray) -> Figures:
    occurrences, figures = np.maximum(rows["occurrences"], 1), {}
    for name in ("left", "right"):
        side = rows[name]
        # A verb's favourite object is not part of the verb.
        is_verb = side["role"] == role.VERB
        figures[f"{name}_variety"] = np.bitwise_count(side["variety"]) + side["marks"]
        figures[f"{name}_neighbour"] = np.where(is_verb, 0, side["hits"] / occurrences)
        figures[f"{name}_attached"] = (side["role"] < 0) * side["hits"] / occurrences
        figures[f"{name}_mark"] = side["marks"] / occurrences
        figures[f"{name}_function_word"] = (side["free"] - side["marks"]) / occurrences
    figures["after_number"] = (rows["left"]["character"] == ANY_NUMBER) * figures["left_neighbour"]
    figures["neighbour_share"] = np.maximum(figures["left_neighbour"], figures["right_neighbour"])
    figures["attached"] = np.maximum(figures["left_attached"], figures["right_attached"])
    return figures


def _of_parts(rows: np.ndarray, shapes: np.ndarray, lore: Lore, tokens: int) -> Figures:
    first, last = lore.of(shapes["first"]), lore.of(shapes["last"])
    own = np.maximum(rows["frequency"], 1)
    left, right = (np.maximum(shapes[part], own) for part in ("left_part", "right_part"))
    figures = {
        "tokens": shapes["tokens"],
        "known": lore.of(shapes["own"])["known"],
        "cohesion": np.log2(own * max(tokens, 1) / (left * right)),
        "share_of_first": np.log2(own / left),
        "share_of_last": np.log2(own / right),
        "first_compounds": np.log2(1 + first["begins"]),
        "last_compounds": np.log2(1 + last["ends"]),
        "first_common": np.log2(1 + first["count"]),
        "last_common": np.log2(1 + last["count"]),
        "first_vague": first["vague_first"],
        "last_vague": last["vague_last"],
        "three_tokens": shapes["tokens"] > 2,
        "has_numeral": shapes["roles"] & (1 << role.NUMERAL | 1 << role.NUMBER) > 0,
        "has_function_word": shapes["roles"] & 1 << role.FUNCTION > 0,
        "stem_ratio": np.log2(1 + shapes["stem_frequency"] / own),
        "head_ratio": np.log2(1 + shapes["head_frequency"] / own),
        "tail_ratio": np.log2(1 + shapes["tail_frequency"] / own),
        "initial_function_word": lore.of(shapes["initial"])["role"] == role.FUNCTION,
        "final_function_word": lore.of(shapes["final"])["role"] == role.FUNCTION,
        "initial_role": lore.of(shapes["initial"])["role"],
        "final_role": lore.of(shapes["final"])["role"],
        "initial_compounds": np.log2(1 + lore.of(shapes["initial"])["begins"]),
        "final_compounds": np.log2(1 + lore.of(shapes["final"])["ends"]),
        "initial_common": np.log2(1 + lore.of(shapes["initial"])["count"]),
        "final_common": np.log2(1 + lore.of(shapes["final"])["count"]),
    }
    for end in ("first", "last"):
        its_role = shapes[f"{end}_role"]
        figures[f"{end}_role"] = its_role
        figures[f"{end}_single"] = shapes[f"{end}_length"] == 1
        figures[f"{end}_verb"] = its_role == role.VERB
        figures[f"{end}_adjective"] = its_role == role.ADJECTIVE
        figures[f"{end}_place"] = its_role == role.PLACE
        figures[f"{end}_minor"] = (its_role >= role.NUMERAL) & (its_role <= role.ADVERB)
    return figures


def _is_glued(rows: np.ndarray, shapes: np.ndarray, lore: Lore, length: np.ndarray) -> np.ndarray:
    """Whether a string is something and a reporting verb, or a name and any verb."""
    final, ends_in_word = lore.of(shapes["final"]), lore.of(shapes["ending"])["known"]
    after_name = shapes["stem_is_name"] | lore.of(shapes["stem"])["person"]
    after_name &= (length > 2) & (shapes["stem_frequency"] > rows["frequency"])
    is_verb = (final["role"] == role.VERB) | (final["role"] == role.FUNCTION)
    name_first = (shapes["first_role"] == role.PERSON) | lore.of(shapes["first"])["person"]
    name_first &= (shapes["tokens"] > 1) & (shapes["last_length"] > 1)
    return (~ends_in_word & (final["reporting"] | (after_name & is_verb))) | (
        name_first & (shapes["last_role"] == role.VERB)
    )


@kernel
def _describe(
    table: Table, text: Text, trie: np.ndarray, sightings: np.ndarray, shapes: np.ndarray
) -> None:
    keys, rows, _, frequencies, _, _ = table
    codes, _, sums, roles = text
    for number in range(len(sightings)):
        start, end, shape = sightings[number].start, sightings[number].end, shapes[number]
        shape.own = entry_of(trie, codes, start, end)
        shape.initial = entry_of(trie, codes, start, start + 1)
        shape.final = entry_of(trie, codes, end - 1, end)
        shape.stem = entry_of(trie, codes, start, end - 1)
        shape.ending = entry_of(trie, codes, end - 2, end)
        stem = key_of(sums, start, end - 1)
        shape.stem_frequency = frequencies[stem % len(frequencies)]
        shape.tail_frequency = frequencies[key_of(sums, start + 1, end) % len(frequencies)]
        for cut in range(start + 2, end - 1):
            frequency = frequencies[key_of(sums, start, cut) % len(frequencies)]
            shape.head_frequency = max(shape.head_frequency, frequency)
        slot = find(keys, stem)
        shape.stem_is_name = slot != MISSING and rows[slot].flags & NAME > 0
        at = start if roles[start] and roles[end] else end
        while at < end:
            stop = token_end(roles, at)
            shape.tokens += 1
            shape.roles |= 1 << roles[at]
            shape.last = entry_of(trie, codes, at, stop)
            shape.last_role, shape.last_length = roles[at], stop - at
            if at == start:
                shape.first, shape.first_role, shape.first_length = shape.last, roles[at], stop - at
            else:
                left = _frequency(keys, rows, frequencies, sums, roles, start, at)
                right = _frequency(keys, rows, frequencies, sums, roles, at, end)
                if left * right > shape.left_part * shape.right_part:
                    shape.left_part, shape.right_part = left, right
            at = stop


@kernel
def _frequency(
    keys: np.ndarray,
    rows: np.ndarray,
    frequencies: np.ndarray,
    sums: np.ndarray,
    roles: np.ndarray,
    start: int,
    end: int,
) -> float:
    key = key_of(sums, start, end)
    if token_end(roles, start) == end:
        return frequencies[key % len(frequencies)]
    slot = find(keys, key)
    return 1.0 if slot == MISSING else rows[slot].frequency
