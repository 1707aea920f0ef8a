"""The strings that were decided on, each in a context, and the encoder's vectors of those."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from extractor.analysed import joined
from extractor.analysis import Analyzer
from extractor.analysis.normalize import fold_codes, spell
from extractor.lexicon.queries.listing import chunks
from extractor.training.acceptance.labels import Labels
from extractor.training.kinds.uses import shuffled_places
from extractor.training.teaching.sampling import readable_documents
from extractor.vetting.contexts import Context
from extractor.vetting.encoder import Encoder

_TEXTS_AT_ONCE = _CONTEXTS_AT_ONCE = 1000


class Found(NamedTuple):
    uses: int
    context: Context
    """Of one use, drawn at random."""


def decided_strings(paths: list[Path], analyzer: Analyzer, labels: Labels) -> dict[str, Found]:
    """Those that stand in the files as whole tokens, by their folded form."""
    texts = [document.content for document in readable_documents(paths)]
    batches = (texts[at : at + _TEXTS_AT_ONCE] for at in range(0, len(texts), _TEXTS_AT_ONCE))
    analysed = joined(list(map(analyzer.analyze_all, batches)))
    codes = fold_codes(analysed.text)
    folded = spell(codes)
    # A decision that stands as a digest can only be found from its word.
    reported = {folded[start:end] for start, end in analysed.reports[["start", "end"]].tolist()}
    words = sorted(w for w in {*reported, *labels.decisions} if len(w) > 1 and labels.decision(w))
    starts, ends, owners = shuffled_places(words, codes, analysed.token_starts)
    found = {}
    for owner, first, uses in zip(*np.unique(owners, True, return_counts=True), strict=True):
        context = Context.of(analysed.text, starts[first], ends[first])
        found[words[owner]] = Found(int(uses), context)
    return found


def each_in_one_source(found: dict[str, dict[str, Found]]) -> dict[str, dict[str, Context]]:
    """A string goes to the source that uses it most, so that no two sources share one."""
    return {
        name: {
            word: own.context
            for word, own in strings.items()
            if name == max(found, key=lambda n: found[n][word].uses if word in found[n] else 0)
        }
        for name, strings in found.items()
    }


class KeptVectors:
    """The encoder's vectors, kept in a folder so that a second run encodes only new contexts."""

    def __init__(self, encoder: Encoder, folder: Path) -> None:
        self.fingerprint = encoder.fingerprint
        self._encoder, self._folder = encoder, folder / encoder.fingerprint
        self._folder.mkdir(parents=True, exist_ok=True)
        self._rows: dict[str, np.ndarray] = {}
        for path in self._folder.glob("[0-9a-f]*.npz"):
            with np.load(path) as stored:
                self._rows.update(zip(stored["names"].tolist(), stored["rows"], strict=True))

    def vectors(self, contexts: Sequence[Context]) -> np.ndarray:
        missing = [each for each in dict.fromkeys(contexts) if ascii(each) not in self._rows]
        for some in chunks(missing, _CONTEXTS_AT_ONCE):
            names, rows = list(map(ascii, some)), self._encoder.vectors(some).astype(np.float16)
            name = hashlib.sha256("".join(names).encode()).hexdigest()[:16]
            np.savez(partial := self._folder / f"partial-{name}.npz", names=names, rows=rows)
            partial.replace(self._folder / f"{name}.npz")
            self._rows.update(zip(names, rows, strict=True))
        return np.array([self._rows[ascii(each)] for each in contexts])
