"""What the loop fills: a lexicon in Redis, or one in memory."""

from collections.abc import Sequence
from typing import Protocol

from extractor.lexicon.batch import Batch, Counted
from extractor.lexicon.storage.identities import Identities
from extractor.results import Feedback


class WritesLost(Exception):
    """What was added since the last flush may be gone, and is to be added again."""


class Ledger(Protocol):
    """The loop calls `add` and `judge` on one thread."""

    reused_ids: int
    """How many documents were duplicates by their id alone."""

    def unseen(self, identities: Sequence[Identities]) -> list[bool]:
        """False for some of the duplicates, to spare their analysis. `add` finds all the rest."""

    def add(self, batch: Batch) -> Counted:
        """Counts a batch, whole or not at all."""

    def judge(self, *, may_defer: bool) -> Feedback | None:
        """Judges the batches that wait, and gives what the analysis has still to learn.

        With `may_defer`, more batches are to come, and the entries may be written with those.
        """

    def flush(self) -> None:
        """Waits until all that was added would survive a crash, or raises `WritesLost`."""
