"""`Lexicon.ingest`: the loop, for a program."""

from typing import NamedTuple

from extractor.analysis import AnalysisSettings, Analyzer
from extractor.documents import InputSettings
from extractor.lexicon.storage.store import Store
from extractor.library.given import Texts, read_given
from extractor.library.options import Options, input_and_analysis
from extractor.pipeline.analysing import checked_jobs
from extractor.pipeline.deliveries import Tally, delivered
from extractor.pipeline.in_redis import RedisLedger
from extractor.pipeline.loading import analysis_for, load_acceptance, load_analyzer
from extractor.pipeline.loop import Loop
from extractor.pipeline.settings import WorkerSettings


class _Loaded(NamedTuple):
    made_for: tuple[AnalysisSettings, bool]
    analyzer: Analyzer
    ledger: RedisLedger


class Ingester:
    """Keeps the model and the evidence from call to call, so that they are loaded once."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._loaded: _Loaded | None = None

    def ingest(self, texts: Texts, feedback: bool, jobs: int | None, options: Options) -> Tally:
        input_flags, flags = input_and_analysis(options)
        store, jobs = self._store, checked_jobs(jobs)
        analysis, settings = analysis_for(store, **flags), store.all_settings
        reading = settings.section("input", InputSettings, **input_flags)
        # What was loaded for a run that fails is not kept.
        loaded, self._loaded = self._loaded, None
        if loaded is None or loaded.made_for != (analysis, feedback):
            analyzer = load_analyzer(analysis)
            acceptance = load_acceptance(analyzer, analysis, settings)
            ledger = RedisLedger(store, acceptance, feedback=feedback)
            loaded = _Loaded((analysis, feedback), analyzer, ledger)
        size = settings.section("worker", WorkerSettings).batch_documents
        items = read_given(texts, reading)
        with loaded.ledger.running(model=flags.get("model")) as ledger:
            loop = Loop(loaded.analyzer, ledger, batch_documents=size, jobs=jobs)
            tally = loop.run(delivered(items, size))
        self._loaded = loaded
        return tally
