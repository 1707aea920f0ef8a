"""The encoder with its head: what it makes of strings, apart from any evidence."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from extractor.config import PathLike
from extractor.errors import NewwordsError
from extractor.vetting.contexts import Context
from extractor.vetting.head import log_softmax
from extractor.vetting.weights import FILE, SHIPPED_HEAD, load_weights

# A string is read in one context only, if that leaves the head so sure of its class.
_SURE = 0.85


class Reader:
    def __init__(self, folder: PathLike | None = None, jobs: int = 1) -> None:
        """Without a folder, the encoder is fetched. A head in the folder replaces the shipped."""
        try:
            from extractor.vetting.checkpoint import ENCODER, fetch_encoder
            from extractor.vetting.encoder import Encoder
        except ImportError as error:
            raise NewwordsError(
                "vetting needs the extra `vet`: in the project's folder, pip install '.[vet]'"
            ) from error
        folder = fetch_encoder() if folder is None else Path(folder)
        head = folder / FILE if (folder / FILE).exists() else SHIPPED_HEAD
        self.weights, self.encoder = load_weights(head), Encoder(folder, jobs)
        if self.encoder.fingerprint != self.weights.fingerprint:
            needed = ENCODER if head == SHIPPED_HEAD else f"the encoder that {head} is for"
            raise NewwordsError(f"{folder}: its weights or vocabulary are not those of {needed}")

    def read(self, strings: Sequence[Sequence[Context]]) -> np.ndarray:
        """`[string, class]`: log probabilities. There is a string, and each has a context."""
        readings = self._read([own[0] for own in strings])
        unsure = np.flatnonzero(readings.max(axis=1) < np.log(_SURE)).tolist()
        owners = [number for number in unsure for _ in strings[number][1:]]
        if owners:
            np.add.at(readings, owners, self._read([c for n in unsure for c in strings[n][1:]]))
        return log_softmax(readings / (1 + np.bincount(owners, minlength=len(strings)))[:, None])

    def _read(self, contexts: Sequence[Context]) -> np.ndarray:
        return self.weights.head.read(self.encoder.vectors(contexts))
