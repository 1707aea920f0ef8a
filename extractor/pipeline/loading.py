"""Makes the analysis and the acceptance that the settings describe."""

import logging
import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from extractor.analysis import AnalysisSettings, Analyzer
from extractor.analysis.model import ModelError
from extractor.analysis.rulebook import Terms
from extractor.analysis.vocabulary import Vocabulary, WordTable
from extractor.config import PathLike, Settings
from extractor.lexicon.storage.recorded_settings import MODEL, recorded_in
from extractor.models import load_model, load_rules
from extractor.models.kind_weights import own_kind_weights
from extractor.pipeline.known_words import files_and_words, with_files_read, with_words

if TYPE_CHECKING:
    from extractor.acceptance.acceptance import Acceptance
    from extractor.lexicon.storage.store import Store

log = logging.getLogger(__name__)

# Each is `Method(model, vocabulary, book)`, imported only when it is used.
METHODS = {
    "full": "extractor.analysis.full_method:FullMethod",
    "rules": "extractor.analysis.rules_method:RulesMethod",
    "hmm": "extractor.methods.hmm:HmmMethod",
    "miim": "extractor.methods.miim:MiimMethod",
    "lhmm": "extractor.methods.lhmm:LhmmMethod",
    "maxent": "extractor.methods.maxent:MaxentMethod",
}


def load_analyzer(settings: AnalysisSettings) -> Analyzer:
    model = load_model(settings.model)
    trained_for = model.description["method"]
    name = settings.method or trained_for
    if name not in METHODS:
        raise ModelError(f"{model.place}: this release has no method {name}: upgrade it")
    if name != trained_for and (name, trained_for) != ("rules", "full"):
        raise ModelError(
            f"{settings.model or 'the shipped model'} was trained for {trained_for}, not {name}. "
            f"Train one with `newwords train CORPUS --method {name} --out DIR`, "
            "then pass --model DIR"
        )
    book = load_rules(Path(settings.rules) if settings.rules else None)
    if settings.priority:
        book = replace(book, grammar=replace(book.grammar, priority=settings.priority))
    vocabulary = Vocabulary(model.get("vocabulary", WordTable))
    module, _, method_class = METHODS[name].partition(":")
    method = getattr(import_module(module), method_class)(model, vocabulary, book)
    if settings.min_confidence is not None:
        method.min_confidence = settings.min_confidence
    kind_weights = own_kind_weights(settings.model) if name == "full" else None
    analyzer = Analyzer(method, vocabulary, kind_weights)
    words = with_files_read(settings)
    if words.dictionary_words is not None:
        analyzer.replace_dictionary(filter(None, words.dictionary_words.split("\n")))
    if settings.known == "modern":
        analyzer.know_modern_words()
    if words.added_words:
        analyzer.extend_dictionary(words.added_words.split("\n"))
    return analyzer


def load_acceptance(
    analyzer: Analyzer, analysis: AnalysisSettings, settings: Settings
) -> "Acceptance":
    """Acceptance without any evidence yet, for an analyzer that has had no feedback yet."""
    from extractor.acceptance.settings import AcceptanceSettings
    from extractor.lexicon.journal.judge import new_acceptance

    limits = settings.section("acceptance", AcceptanceSettings)
    book = load_rules(Path(analysis.rules) if analysis.rules else None)
    unused = ["acceptance.word_weights"] * bool(limits.word_weights)
    unused += ["acceptance.term_weights"] * bool(limits.term_weights)
    unused += [f"the word lists in {analysis.rules}/terms.yaml"] * (
        book.terms != Terms(book.terms.roles)
    )
    if unused:
        advice = "acceptance is now learned, and `newwords train-acceptance` adapts it"
        log.warning("%s no longer have an effect: %s", " and ".join(unused), advice)
    return new_acceptance(analyzer.vocabulary, book, analysis.model, settings)


def analysis_settings(settings: Settings, **flags: Any) -> AnalysisSettings:
    """The section `analysis`, where flags that name files may be paths."""
    files, words = files_and_words(flags.pop("add_dictionary", None))
    flags = {key: os.fspath(v) if isinstance(v, os.PathLike) else v for key, v in flags.items()}
    analysis = settings.section("analysis", AnalysisSettings, add_dictionary=files or None, **flags)
    return with_words(analysis, words) if words else analysis


def analysis_for(store: "Store", **flags: Any) -> AnalysisSettings:
    """That of a command which fills a lexicon: unless it names a model, the lexicon's."""
    store.read_settings()
    settings = analysis_settings(store.all_settings, **flags)
    is_named = flags.get("model") or store.names(MODEL)
    if settings.model and not is_named and not Path(settings.model).is_dir():
        raise ModelError(
            f"{store.connection.name}: the lexicon is filled with the model {settings.model}, "
            "which is not here. Give its folder with --model, or set NEWWORDS_ANALYSIS_MODEL "
            "to nothing for the shipped model"
        )
    return settings


def model_for_queries(
    store: "Store", settings: Settings, named: PathLike | None
) -> PathLike | None:
    """The model of a command that only reads a lexicon: unless it names one, the lexicon's."""
    if named or "model" in settings.named("analysis"):
        return named
    recorded = recorded_in(store.read_settings()).get(MODEL)
    if recorded and not Path(recorded).is_dir():
        log.warning(
            "%s: the lexicon is filled with the model %s, which is not here, so the shipped one "
            "is used; --model names another",
            store.connection.name,
            recorded,
        )
        return None
    return recorded
