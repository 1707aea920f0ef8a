"""Runs the frozen encoder: a string's vectors, and how much it surprises."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from extractor.vetting.checkpoint import SPECIAL_TOKENS, Checkpoint
from extractor.vetting.contexts import Context
from extractor.vetting.graphs import lower_layers, upper_layers
from extractor.vetting.word_pieces import word_pieces

# The vectors are taken below the last quarter of the layers, which serves to predict tokens.
_SHARE_OF_LAYERS = 0.75
# For its surprise a word is read twice, with every second token masked, or if longer thrice.
_SHORT_WORD_TOKENS = 4
_MAX_WORD_TOKENS = 16
_TOKENS_A_RUN = 400


class Tokens(NamedTuple):
    ids: list[int]
    places: range
    """Those of the tokens of interest."""


class Encoder:
    def __init__(self, folder: Path, jobs: int = 1) -> None:
        checkpoint, self._jobs = Checkpoint(folder), jobs
        self._embeddings, self._positions, types = (
            checkpoint.tensor(f"bert.embeddings.{name}_embeddings.weight")
            for name in ("word", "position", "token_type")
        )
        self._positions += types[0]
        self._ids = {token: number for number, token in enumerate(checkpoint.tokens)}
        split, heads = int(checkpoint.layers * _SHARE_OF_LAYERS), checkpoint.heads
        self._first, self._last, self._mask, self._unknown = (self._ids[t] for t in SPECIAL_TOKENS)
        self._lower = lower_layers(checkpoint.tensor, range(split), heads)
        self._upper = upper_layers(checkpoint.tensor, range(split, checkpoint.layers), heads)
        self.fingerprint = checkpoint.fingerprint()

    def vectors(self, contexts: Sequence[Context]) -> np.ndarray:
        """A row for each: the vectors of its two ends and their two neighbours, and its mean."""
        return np.array(self._run(self._pooled, list(map(self.tokens, contexts))))

    def surprises(self, contexts: Sequence[Context]) -> list[float]:
        """For each: minus the log probability of the word's least expected token, when masked."""
        groups = [_maskings(self.tokens(context)) for context in contexts]
        costs = iter(self._run(self._masked_costs, [text for own in groups for text in own]))
        return [max(float(next(costs)) for _ in own) for own in groups]

    def tokens(self, context: Context) -> Tokens:
        before, word, after = (word_pieces(part, self._ids) for part in context)
        word = word[:_MAX_WORD_TOKENS] or [self._unknown]
        ids = [self._first, *before, *word, *after, self._last]
        return Tokens(ids, range(1 + len(before), 1 + len(before) + len(word)))

    def _run(self, step: Callable[[list[Tokens]], np.ndarray], texts: list[Tokens]) -> list:
        """Texts of one length run together, so none is padded. Results are in the texts' order."""
        by_length = defaultdict(list)
        for number, text in enumerate(texts):
            by_length[len(text.ids)].append(number)
        runs = [
            numbers[at : at + _TOKENS_A_RUN // length]
            for length, numbers in by_length.items()
            for at in range(0, len(numbers), _TOKENS_A_RUN // length)
        ]
        results: dict[int, np.ndarray] = {}
        with ThreadPoolExecutor(self._jobs) as pool:
            outputs = pool.map(step, ([texts[number] for number in run] for run in runs))
            for run, output in zip(runs, outputs, strict=True):
                results.update(zip(run, output, strict=True))
        return [results[number] for number in range(len(texts))]

    def _hidden(self, ids: np.ndarray) -> np.ndarray:
        embedded = self._embeddings[ids] + self._positions[: ids.shape[1]]
        return self._lower.run(None, {"hidden": embedded})[0]

    def _pooled(self, texts: list[Tokens]) -> np.ndarray:
        hidden = self._hidden(np.array([text.ids for text in texts]))
        return np.array(
            [
                np.append(own[[at[0] - 1, at[0], at[-1], at[-1] + 1]], own[at].mean(axis=0))
                for own, (_, at) in zip(hidden, texts, strict=True)
            ]
        )

    def _masked_costs(self, texts: list[Tokens]) -> np.ndarray:
        """Each text's highest."""
        ids, rows = np.array([text.ids for text in texts]), np.arange(len(texts))[:, None]
        most = max(len(text.places) for text in texts)
        places = np.array([np.resize(text.places, most) for text in texts], np.int64)
        hidden_ids = ids[rows, places]
        ids[rows, places] = self._mask
        inputs = {"hidden": self._hidden(ids), "places": places[:, :, None]}
        return -self._upper.run(None, inputs)[0][rows, np.arange(most), hidden_ids].min(axis=1)


def _maskings(text: Tokens) -> list[Tokens]:
    runs = min(len(text.places), 2 if len(text.places) <= _SHORT_WORD_TOKENS else 3)
    return [Tokens(text.ids, text.places[first::runs]) for first in range(runs)]
