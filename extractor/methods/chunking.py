"""What Zhou's two chunkers, `hmm` (2003) and `miim` (2005), have in common.

Both look for the tags T of the atoms G that maximise

    sum of log P(t[i] | t[i-1]) / P(t[i])  +  sum of log P(t[i] | G)

The first sum is the transition model, which is here. They differ in the second, the output model.
A structural tag is a boundary category (a role), a word category, and the atom's word-formation
pattern. The atom fixes its pattern, so a `tag` in the code has the first two parts only.
"""

from typing import NamedTuple

import numpy as np

from extractor.analysis.model import Model
from extractor.methods.lattice import Lattice, lattice_of
from extractor.methods.lookup import Lookup, Sparse, pack
from extractor.methods.pieces import ROLES, WHOLE, Pieces

# Word categories: Han characters only, or with numbers, letters or marks.
PURE, MIXED = range(2)
TAGS = 2 * ROLES
# The tags open to an atom of each category. Only a mixed atom can make a word mixed.
_POSSIBLE = np.array(
    [[tag != MIXED * ROLES + WHOLE for tag in range(TAGS)], [tag >= ROLES for tag in range(TAGS)]]
)
NO_PATTERN = -1


class Observed(NamedTuple):
    """What a chunker sees of each atom. A word stands for itself and its pattern."""

    pattern: np.ndarray
    word: np.ndarray

    def select(self, which: np.ndarray) -> "Observed":
        return Observed(self.pattern[which], self.word[which])


class Formation(NamedTuple):
    """Word-formation patterns, numbered."""

    patterns: np.ndarray
    """By entry, or NO_PATTERN if it never was an atom in training."""
    usual: np.ndarray
    """The pattern that stands in for those, by length."""
    categories: np.ndarray
    """PURE or MIXED, by pattern."""

    def observe(self, pieces: Pieces) -> Observed:
        words = pieces.symbols(len(self.patterns))
        own, usual = self.patterns[words], self.usual.take(pieces.ends - pieces.starts, mode="clip")
        return Observed(np.where(own == NO_PATTERN, usual, own), words)

    def possible_tags(self, atoms: Observed) -> np.ndarray:
        """Truth values by `[atom, tag]`."""
        return _POSSIBLE.take(self.categories[atoms.pattern], axis=0)

    def lattice(self, pieces: Pieces, atoms: Observed) -> Lattice:
        return lattice_of(pieces, *nodes_of(self.possible_tags(atoms)))


def nodes_of(possible: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The atoms and tags where `possible[atom, tag]` holds: `np.nonzero`, but much quicker."""
    cells = np.flatnonzero(possible)
    return cells // TAGS, cells & (TAGS - 1)


class Context(NamedTuple):
    """A type of context: a field of `Observed` for the atom, and one for a neighbour."""

    current: str
    neighbour: str | None = None
    side: int = 0
    """-1 for the previous atom, 1 for the next."""

    def keys(self, number: int, current: Observed, neighbours: Observed) -> np.ndarray:
        other = getattr(neighbours, self.neighbour) if self.neighbour else 0
        return pack(number, other, getattr(current, self.current))


def chain_keys(contexts: tuple[Context, ...], atoms: Observed) -> np.ndarray:
    """The key of each `[type of context, atom]`, for atoms that follow each other."""
    places = np.arange(len(atoms.word))
    beside = {side: atoms.select((places + side) % len(places)) for side in (-1, 0, 1)}
    return np.stack([c.keys(number, atoms, beside[c.side]) for number, c in enumerate(contexts)])


class TransitionTable(NamedTuple):
    """A back-off bigram model of structural tags, as three logarithms that are added."""

    tags: np.ndarray
    """By `[previous tag, tag]`, without the patterns."""
    back_off: np.ndarray
    """By the previous structural tag."""
    pairs: np.ndarray
    """The pairs of structural tags that were seen."""
    bonuses: np.ndarray


class Transitions:
    def __init__(self, table: TransitionTable) -> None:
        self._table = table
        self._bonuses = Lookup(Sparse(table.pairs, table.bonuses))

    @classmethod
    def of(cls, model: Model) -> "Transitions":
        return cls(model.get("transitions", TransitionTable))

    def scores(self, lattice: Lattice, atoms: Observed) -> np.ndarray:
        """Each arc's log P(t[i] | t[i-1]) / P(t[i])."""
        tags, sources, targets = lattice.node_tags, lattice.sources, lattice.targets
        structural = atoms.pattern[lattice.node_pieces] * TAGS + tags
        scores = self._bonuses[pack(structural, 0)[sources] | structural[targets]]
        scores += self._table.tags.take((tags * TAGS)[sources] + tags[targets])
        scores += self._table.back_off[structural][sources]
        return scores


def output_scores(lattice: Lattice, outputs: np.ndarray) -> np.ndarray:
    """Each arc's log P(t[i] | G), from `outputs[atom, tag]`."""
    return outputs.take(lattice.node_pieces * TAGS + lattice.node_tags)[lattice.targets]
