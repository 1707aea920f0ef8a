"""From a string's row and tokens to the figures that are judged."""

import numpy as np

from extractor.acceptance import roles as role
from extractor.acceptance.lore import Lore
from extractor.acceptance.shapes import token_end
from extractor.acceptance.table import MISSING, NAME, TOKENS, Table, find
from extractor.acceptance.tallies import ANY_NUMBER
from extractor.acceptance.text import Text, key_of
from extractor.analysis.compiled import helper, kernel
from extractor.analysis.normalize import DIGIT
from extractor.analysis.tables import entry_of

# How a string was cut in one place.
SHAPE = np.dtype(
    [
        ("tokens", "<i4"),  # 0 if it was only a piece of some.
        ("first_role", "u1"),
        ("last_role", "u1"),
        ("first_length", "u1"),
        ("last_length", "u1"),
        # Entries of the vocabulary. The stem is all but the last character, the tail all but
        # the first, and the ending the last two.
        *[
            (name, "<i4")
            for name in ("own", "first", "middle", "last", "initial", "final", "stem", "ending")
        ],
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

# Past this, more documents are no further sign of a word: phrases are frequent too.
_AMPLE_DOCUMENTS = 128
# What stands in for the share of repeats where documents are too short to have any.
_USUALLY_REPEATED = 0.25


def measure(table: Table, text: Text, lore: Lore, sightings: np.ndarray) -> Figures:
    """Each figure has an element a sighting. config/defaults/acceptance.yaml explains them."""
    rows, shapes = table.rows.take(sightings["slot"]), np.zeros(len(sightings), SHAPE)
    _describe(table, text, lore.trie, sightings, shapes)
    length = sightings["end"] - sightings["start"]
    return {
        **_of_use(rows),
        **_of_sides(rows, length),
        **_of_tokens(rows, shapes, lore, table.clock[TOKENS]),
        **_of_characters(rows, shapes, lore),
        "two_characters": length == 2,
        "latin": (text.classes[sightings["start"]] >= DIGIT) & (shapes["first_length"] > 1),
        "long": length > 5,
        "glued": _is_glued(rows, shapes, lore, length),
        "known": lore.of(shapes["own"])["known"],
        "old": lore.is_old(table.keys[sightings["slot"]]),
    }


def _of_use(rows: np.ndarray) -> Figures:
    def share(count: np.ndarray) -> np.ndarray:
        return count / np.maximum(rows["occurrences"], 1)

    documents = rows["documents"].astype(float)
    return {
        "documents": documents,
        "log_documents": np.log2(np.clip(documents, 1, _AMPLE_DOCUMENTS)),
        "spread": np.maximum(rows["days"], np.bitwise_count(rows["sources"])),
        "votes": rows["cut"],
        "confidence": rows["confidence"] / np.maximum(rows["cut"], 1),
        "cut_share": rows["cut"] / np.maximum(rows["unaided"], 1),
        "whole_share": share(rows["whole"]),
        "inside_share": share(rows["inside"]),
        "quoted": np.sqrt(share(rows["quoted"])),
        "enumerated": np.sqrt(share(rows["enumerated"])),
        "repeated": np.maximum(share(rows["repeated"]), _USUALLY_REPEATED * share(rows["brief"])),
        "headline": share(rows["headline"]),
        "name": rows["flags"] & NAME > 0,
    }


def _of_sides(rows: np.ndarray, length: np.ndarray) -> Figures:
    left, right, occurrences = rows["left"], rows["right"], np.maximum(rows["occurrences"], 1)
    # A term is not a piece of the verb that it usually follows, but a short word may be.
    is_object = (left["role"] == role.VERB) & (length > 3)
    attached = np.maximum(left["hits"] * (left["role"] < 0), right["hits"] * (right["role"] < 0))
    return {
        "left_variety": np.bitwise_count(left["variety"]) + left["marks"],
        "right_variety": np.bitwise_count(right["variety"]) + right["marks"],
        "neighbour_share": np.maximum(left["hits"] * ~is_object, right["hits"]) / occurrences,
        "attached": attached / occurrences,
        "after_number": (left["character"] == ANY_NUMBER) * left["hits"] / occurrences,
        "before_mark": right["marks"] / occurrences,
        "by_function_word": (left["function_words"] + right["function_words"]) / occurrences / 2,
    }


def _of_tokens(rows: np.ndarray, shapes: np.ndarray, lore: Lore, tokens: int) -> Figures:
    own = np.maximum(rows["frequency"], 1)
    left, right = (np.maximum(shapes[part], own) for part in ("left_part", "right_part"))
    is_noun = np.isin(shapes["last_role"], (role.NOUN, role.UNLISTED))
    is_noun &= shapes["first_role"] != role.VERB
    figures = {
        "tokens": shapes["tokens"],
        "middle_vague": lore.of(shapes["middle"])["vague_last"],
        "three_tokens": shapes["tokens"] > 2,
        "cohesion": np.log2(own * max(tokens, 1) / (left * right)),
        "exclusive_noun": is_noun * own / np.sqrt(left * right),
    }
    for end, part, compounds in (("first", left, "begins"), ("last", right, "ends")):
        word, its_role = lore.of(shapes[end]), shapes[f"{end}_role"]
        figures |= {
            f"share_of_{end}": np.log2(own / part),
            f"{end}_compounds": np.log2(1 + word[compounds]),
            f"{end}_common": np.log2(1 + word["count"]),
            f"{end}_vague": word[f"vague_{end}"],
            f"{end}_single": shapes[f"{end}_length"] == 1,
            f"{end}_verb": its_role == role.VERB,
            f"{end}_adjective": its_role == role.ADJECTIVE,
            f"{end}_place": its_role == role.PLACE,
            f"{end}_minor": (its_role >= role.NUMERAL) & (its_role <= role.FUNCTION),
        }
    return figures


def _of_characters(rows: np.ndarray, shapes: np.ndarray, lore: Lore) -> Figures:
    own = np.maximum(rows["frequency"], 1)
    initial, final = lore.of(shapes["initial"]), lore.of(shapes["final"])
    return {
        "head_ratio": np.log2(1 + shapes["head_frequency"] / own),
        "stem_ratio": np.log2(1 + shapes["stem_frequency"] / own),
        "tail_ratio": np.log2(1 + shapes["tail_frequency"] / own),
        "initial_compounds": np.log2(1 + initial["begins"]),
        "initial_common": np.log2(1 + initial["count"]),
        "initial_function_word": initial["role"] == role.FUNCTION,
        "final_function_word": final["role"] == role.FUNCTION,
        "final_vague": final["vague_last"],
    }


def _is_glued(rows: np.ndarray, shapes: np.ndarray, lore: Lore, length: np.ndarray) -> np.ndarray:
    """Whether a string has a reporting verb or a free ending stuck on, or is a name and a verb."""
    final, is_name = lore.of(shapes["final"]), (rows["flags"] & NAME > 0) & (length > 2)
    after_name = shapes["stem_is_name"] | lore.of(shapes["stem"])["person"]
    after_name &= (length > 2) & (shapes["stem_frequency"] > rows["frequency"])
    is_verb = (final["role"] == role.VERB) | (final["role"] == role.FUNCTION)
    stuck_on = final["reporting"] | (final["free_ending"] & ~is_name) | (after_name & is_verb)
    name_first = (shapes["first_role"] == role.PERSON) | lore.of(shapes["first"])["person"]
    verb_last = (shapes["last_role"] == role.VERB) & (shapes["last_length"] > 1)
    ends_in_word = lore.of(shapes["ending"])["known"]
    return (stuck_on & ~ends_in_word) | (name_first & verb_last & (shapes["tokens"] > 1))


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
            shape.middle = shape.last if shape.tokens > 2 else MISSING
            shape.last = entry_of(trie, codes, at, stop)
            shape.last_role, shape.last_length = roles[at], stop - at
            if at == start:
                shape.first, shape.first_role, shape.first_length = shape.last, roles[at], stop - at
            elif not (stop == start + 2 and stop < end and roles[stop + 1] == 0):
                # Two single characters before a word are one coined modifier, and stay together.
                left = _frequency(keys, rows, frequencies, sums, roles, start, at)
                right = _frequency(keys, rows, frequencies, sums, roles, at, end)
                if left * right > shape.left_part * shape.right_part:
                    shape.left_part, shape.right_part = left, right
            at = stop


@helper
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
