"""Error-driven learning: a context is useful if fewer of its atoms are chunked wrongly with it."""

import numpy as np

from extractor.methods.chunking import Formation, Observed, Transitions, output_scores
from extractor.methods.decoder import best_nodes
from extractor.methods.pieces import Pieces


class Trial:
    """Atoms with known tags, on which output models are tried."""

    def __init__(
        self,
        pieces: Pieces,
        atoms: Observed,
        tags: np.ndarray,
        formation: Formation,
        transitions: Transitions,
    ) -> None:
        self._tags = tags
        # The pieces may be a selection, so they are laid end to end again.
        lengths = pieces.ends - pieces.starts
        ends = np.cumsum(lengths)
        self._lattice = formation.lattice(pieces._replace(starts=ends - lengths, ends=ends), atoms)
        self._transitions = transitions.scores(self._lattice, atoms)

    def errors(self, outputs: np.ndarray) -> np.ndarray:
        """Which atoms get a wrong tag, if `outputs[atom, tag]` is the output model."""
        scores = self._transitions + output_scores(self._lattice, outputs)
        return self._lattice.node_tags[best_nodes(self._lattice, scores)] != self._tags


def effectiveness(
    contexts: np.ndarray, count: int, before: np.ndarray, after: np.ndarray
) -> np.ndarray:
    """For each of `count` contexts: its atoms' errors before, less their errors after."""
    old, new = (np.bincount(contexts[wrong], minlength=count) for wrong in (before, after))
    return old - new
