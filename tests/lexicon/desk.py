"""A worker's dealings with the lexicon, step by step, for documents that are analysed already."""

from extractor.analysed import joined
from extractor.config import Settings
from extractor.lexicon.batch import Batch
from extractor.lexicon.journal.judge import Judge
from extractor.lexicon.journal.writer import Writer
from extractor.lexicon.queries.feedback import FeedbackReader
from extractor.lexicon.storage.identities import identify
from extractor.lexicon.storage.store import Store
from extractor.pipeline.loading import analysis_settings, load_acceptance
from tests.acceptance.simple import simple_trees


class Desk(Writer):
    def __init__(self, connection, analyzer, *, feedback=True, shipped_trees=False):
        settings = Settings()
        store = Store(connection, settings)
        store.record_settings()
        self.store = store
        super().__init__(store, feedback=feedback)
        self.connection, self.keys = connection, store.keys
        self.acceptance = load_acceptance(analyzer, analysis_settings(settings), store.all_settings)
        if not shipped_trees:
            self.acceptance.forests = simple_trees()
        self.judge = Judge(store, self.acceptance)
        self.feedback = FeedbackReader(store).changes

    def prepare(self, items, moves=()):
        """Each item is a refusal, or a document with its analysis."""
        pairs = {at: item for at, item in enumerate(items) if isinstance(item, tuple)}
        plain = [pairs[at][0] if at in pairs else item for at, item in enumerate(items)]
        identities = {at: identify(document) for at, (document, _) in pairs.items()}
        analysed = joined([own for _, own in pairs.values()])
        return super().prepare(Batch(plain, identities, analysed, moves))

    def add(self, items, moves=()):
        """Writes and judges a batch, and leaves the lease to whoever comes next."""
        return self.finish(self.prepare(items, moves))

    def finish(self, prepared):
        written = self.write(prepared)
        self.judge.offer(prepared.entry)
        self.judge.catch_up()
        self.judge.resign()
        return written
