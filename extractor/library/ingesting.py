"""`Lexicon.ingest`: the worker loop, for a program."""

import threading
from typing import Any

from extractor.documents import InputSettings
from extractor.lexicon.storage.store import Store
from extractor.library.given import Texts, read_given
from extractor.pipeline.analysing import checked_jobs
from extractor.pipeline.batches import Tally, batched, log_refusal
from extractor.pipeline.loading import analysis_settings, load_acceptance, load_analyzer
from extractor.pipeline.loop import Worker
from extractor.pipeline.settings import WorkerSettings


class Ingester:
    """Keeps its worker from call to call, so that the model and the evidence are loaded once."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._worker: Worker | None = None
        self._made_for: object = None

    def ingest(self, texts: Texts, feedback: bool, jobs: int | None, **flags: Any) -> Tally:
        settings = self._store.all_settings
        analysis, jobs = analysis_settings(settings, **flags), checked_jobs(jobs)
        size = settings.section("worker", WorkerSettings).batch_documents
        # A worker that fails is not kept.
        worker, self._worker = self._worker, None
        if worker is None or self._made_for != (analysis, feedback):
            analyzer = load_analyzer(analysis)
            worker = Worker(
                analyzer,
                load_acceptance(analyzer, analysis, settings),
                self._store,
                batch_documents=size,
                feedback=feedback,
                stop=threading.Event(),
                on_failure=log_refusal,
                waits_for_redis=False,
            )
        worker.jobs = jobs
        items = read_given(texts, settings.section("input", InputSettings))
        tally = worker.run(batched(items, size))
        self._worker, self._made_for = worker, (analysis, feedback)
        return tally
