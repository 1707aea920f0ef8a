"""Analysed documents on their way into a ledger, and how the new ones are told from the rest."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress, filterfalse
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from extractor.acceptance.batch import AnalysedBatch
from extractor.analysed import AnalysedTexts
from extractor.documents import Document, Refusal
from extractor.lexicon.move import Move
from extractor.lexicon.storage.identities import Identities, identify


class Counted(NamedTuple):
    """What became of a batch's items."""

    documents: int
    duplicates: int
    refused: int


class Sifted(NamedTuple):
    new: AnalysedBatch | None
    """None if no document is new."""
    identities: list[Identities]
    """Those of the new documents."""
    duplicates: list[Document]
    refusals: list[Refusal]

    def duplicates_without_ids(self) -> list[Identities]:
        """If one of these is unseen, its document was a duplicate by its id alone."""
        return [identify(replace(each, id=None)) for each in self.duplicates if each.id]


@dataclass(frozen=True)
class Batch:
    items: Sequence[Document | Refusal]
    identities: dict[int, Identities]
    """Of the items that were analysed, by position. Any other document is a known duplicate."""
    analysed: AnalysedTexts
    moves: Sequence[Move] = ()
    """One for each item, if their source can be read again."""

    def sift(self, taken: Iterable[str], zone: ZoneInfo, earliest_year: int) -> Sifted:
        """Leaves out the documents with a `taken` identity, or that of one before them."""
        seen, is_new = set(taken), []
        for stored, looked_up in self.identities.values():
            is_new.append(new := seen.isdisjoint(stored + looked_up))
            if new:
                seen.update(stored)
        kept = dict(compress(self.identities.items(), is_new))
        documents: list[Any] = list(map(self.items.__getitem__, kept))
        others = [self.items[at] for at in filterfalse(kept.__contains__, range(len(self.items)))]
        analysed = self.analysed.select(is_new)
        return Sifted(
            AnalysedBatch.of(documents, analysed, zone, earliest_year) if documents else None,
            list(kept.values()),
            [item for item in others if isinstance(item, Document)],
            [item for item in others if isinstance(item, Refusal)],
        )

    def whole_moves(self) -> list[Move]:
        """One for each channel, from before its first item to after its last."""
        starts = {move.channel: move.start for move in reversed(self.moves)}
        ends = {move.channel: move.end for move in self.moves}
        return [Move(channel, starts[channel], end) for channel, end in ends.items()]
