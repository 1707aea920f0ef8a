"""What the loop fills: a lexicon in Redis, or one in memory."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from extractor.lexicon.batch import Batch, Counted
from extractor.lexicon.storage.identities import Identities
from extractor.results import Feedback


class Weighed(Protocol):
    """What acceptance has made of one or more batches, still to be stored."""

    @property
    def needs_evidence(self) -> bool:
        """Storing it reads the evidence, so nothing may be weighed meanwhile."""


class Ledger(Protocol):
    """It starts no thread. The loop calls `add` and `weigh` on one, and the next two on another."""

    reused_ids: int
    """How many documents were duplicates by their id alone."""

    def unseen(self, identities: Sequence[Identities]) -> list[bool]:
        """False for some of the duplicates, to spare their analysis. `add` finds all the rest."""

    def add(self, batch: Batch) -> Counted:
        """Counts a batch, whole or not at all."""

    def weigh(self) -> Iterator[Weighed]:
        """Puts the batches that wait to acceptance."""

    def store(self, weighed: Any) -> None:
        """Brings the entries up to date with something that `weigh` gave."""

    def feedback(self) -> Feedback | None:
        """What the analysis has still to learn from the entries."""

    def secure(self) -> bool:
        """Waits until all that was added would survive a crash. False if some may be lost."""

    def is_settled(self) -> bool:
        """Whether the run may end. If not, there is more to weigh."""
