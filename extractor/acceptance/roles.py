"""The part that each token can play in a term, from `rules/terms.yaml`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from extractor.resources import RULES
from extractor.schema import load

Role = Literal[
    "noun",
    "verbal_noun",
    "verb",
    "adjective",
    "attribute",
    "place",
    "person",
    "proper",
    "idiom",
    "bound",
    "numeral",
    "measure",
    "adverb",
    "number",
]
ROLES: tuple[Role, ...] = get_args(Role)
# 0 marks a character that starts no token. UNLISTED is a token that the vocabulary lacks.
NOUN, VERBAL_NOUN, VERB, ADJECTIVE, ATTRIBUTE, PLACE, PERSON, PROPER, IDIOM, BOUND = range(1, 11)
NUMERAL, MEASURE, ADVERB, NUMBER, FUNCTION, MARK, UNLISTED = range(11, 18)


@dataclass(frozen=True)
class TermRules:
    roles: dict[Role, tuple[str, ...]]
    function_words: str
    reporting_verbs: str
    free_endings: str
    vague_first: str
    vague_last: str

    @classmethod
    def load(cls, edited: str | None = None) -> "TermRules":
        own = Path(edited or RULES) / "terms.yaml"
        return load(own if own.exists() else RULES / "terms.yaml", cls)
