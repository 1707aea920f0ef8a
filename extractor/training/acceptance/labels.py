"""What the trees learn from: word lists, and decisions on single strings."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from extractor.documents import read_lines
from extractor.errors import NewwordsError
from extractor.folding import word_key
from extractor.results import KINDS

REJECTED = "rejected"


class Labels(NamedTuple):
    """Words are in their folded form."""

    listed: set[str]
    decisions: dict[str, str]
    """A word's kind, or REJECTED."""

    def decision(self, word: str) -> str | None:
        return self.decisions.get(word) or self.decisions.get(digest(word))

    def has(self, word: str) -> bool:
        return word in self.listed or self.decision(word) is not None


def digest(word: str) -> str:
    """What stands in a file of decisions for a name that should not be published."""
    return "#" + hashlib.sha256(word.encode(errors="replace")).hexdigest()[:10]


def read_decisions(path: Path) -> dict[str, str]:
    """Each line is a word and then its kind or `rejected`. `# ` begins a comment."""
    decisions = {}
    for number, line in read_lines(path):
        if not line.strip() or line.startswith("# "):
            continue
        *word, decision = line.replace(",", " ").split()
        if not word or decision not in (*KINDS, REJECTED):
            wanted = f"a word and then one of {', '.join(KINDS)} or {REJECTED}"
            raise NewwordsError(f"{path}, line {number}: {line.strip()!r} is not {wanted}")
        decisions[word_key(" ".join(word))] = decision
    return decisions
