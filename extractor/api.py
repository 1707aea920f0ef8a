"""`Extractor`, the library's way in, and the loading that it shares with the commands."""

import logging
import os
from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from extractor.analysis import AnalysisSettings, Analyzer
from extractor.analysis.model import ModelError
from extractor.analysis.rulebook import Terms
from extractor.analysis.vocabulary import Vocabulary, WordTable
from extractor.config import Settings
from extractor.documents import read_dictionary
from extractor.models import load_model, load_rules
from extractor.results import NewWord

if TYPE_CHECKING:
    from extractor.acceptance.acceptance import Acceptance
    from extractor.lexicon import Lexicon

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]

# So many texts are analysed at a time, which bounds the memory.
_BATCH_TEXTS = 500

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
    analyzer = Analyzer(method, vocabulary)
    if settings.dictionary:
        analyzer.replace_dictionary(read_dictionary(Path(settings.dictionary)))
    if settings.known == "modern":
        analyzer.know_modern_words()
    for path in settings.add_dictionary:
        analyzer.extend_dictionary(read_dictionary(Path(path)))
    return analyzer


def load_acceptance(
    analyzer: Analyzer, analysis: AnalysisSettings, settings: Settings
) -> "Acceptance":
    """Acceptance without any evidence yet, for an analyzer that has had no feedback yet."""
    from extractor.acceptance.acceptance import Acceptance
    from extractor.acceptance.core import Core
    from extractor.acceptance.parts import describe_parts
    from extractor.acceptance.settings import AcceptanceSettings
    from extractor.lexicon.settings import LexiconSettings
    from extractor.models.forests import load_forests

    limits = settings.section("acceptance", AcceptanceSettings)
    terms = load_rules(Path(analysis.rules) if analysis.rules else None).terms
    unused = ["acceptance.word_weights"] * bool(limits.word_weights)
    unused += ["acceptance.term_weights"] * bool(limits.term_weights)
    unused += [f"the word lists in {analysis.rules}/terms.yaml"] * (terms != Terms(terms.roles))
    if unused:
        advice = "acceptance is now learned, and `newwords train-acceptance` adapts it"
        log.warning("%s no longer have an effect: %s", " and ".join(unused), advice)
    known, forests = describe_parts(analyzer.vocabulary, terms), load_forests(analysis.model)
    max_strings = settings.section("lexicon", LexiconSettings).max_strings
    return Acceptance(Core(known, limits, forests, max_strings))


class Extractor:
    """Finds the new words in a text, and segments it.

    The options are the commands' flags of the same names. With a `lexicon`, open or named by its
    place, the words that it has accepted and rejected by now take part in the analysis. An
    extractor may be shared by threads.
    """

    def __init__(
        self,
        *,
        model: PathLike | None = None,
        method: str | None = None,
        dictionary: PathLike | None = None,
        add_dictionary: PathLike | Iterable[PathLike] = (),
        rules: PathLike | None = None,
        priority: str | None = None,
        min_confidence: float | None = None,
        lexicon: "Lexicon | PathLike | None" = None,
        config: PathLike | None = None,
        known: str | None = None,
        no_terms: bool = False,
    ) -> None:
        settings = analysis_settings(
            Settings(config),
            model=model,
            method=method,
            dictionary=dictionary,
            add_dictionary=add_dictionary,
            rules=rules,
            priority=priority,
            min_confidence=min_confidence,
            known=known,
        )
        self._analyzer = load_analyzer(settings)
        if isinstance(lexicon, str | os.PathLike):
            from extractor.lexicon import Lexicon

            with Lexicon.open(lexicon, config=config, create=False) as opened:
                self._analyzer.learn(opened._feedback(), join_terms=not no_terms)
        elif lexicon is not None:
            self._analyzer.learn(lexicon._feedback(), join_terms=not no_terms)

    def extract(self, text: str) -> list[NewWord]:
        """The words of `text` that the dictionary lacks, in the order of their first occurrence."""
        return self._analyzer.words(_checked(text))

    def extract_all(self, texts: Iterable[str]) -> list[list[NewWord]]:
        """What `extract` gives for each of `texts`, in less time if they are short."""
        if isinstance(texts, str):
            raise TypeError("texts must be several strings, not one str: call extract for one")
        remaining = map(_checked, texts)
        found: list[list[NewWord]] = []
        while batch := list(islice(remaining, _BATCH_TEXTS)):
            found += self._analyzer.words_of_all(batch)
        return found

    def segment(self, text: str) -> list[str]:
        """The tokens of `text`, which spell it except for white space."""
        return self._analyzer.tokens(_checked(text))

    def explain(self, text: str) -> list[dict[str, Any]]:
        """For each clause in which any happened: its `atoms`, `merges` and final `tokens`."""
        return self._analyzer.explain(_checked(text))


def analysis_settings(settings: Settings, **flags: Any) -> AnalysisSettings:
    """The section `analysis`, where flags that name files may be paths."""
    more = flags.pop("add_dictionary", None) or ()
    more = [more] if isinstance(more, str | os.PathLike) else more
    flags = {key: os.fspath(v) if isinstance(v, os.PathLike) else v for key, v in flags.items()}
    flags["add_dictionary"] = [os.fspath(path) for path in more] or None
    return settings.section("analysis", AnalysisSettings, **flags)


def _checked(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"text must be a str, not {type(text).__name__}")
    return text
