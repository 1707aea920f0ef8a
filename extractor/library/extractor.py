"""`Extractor`: the new words of one text at a time."""

import pickle
import zlib
from collections.abc import Iterable
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from extractor.analysis import Analyzer
from extractor.config import Config, PathLike, Settings
from extractor.documents.containers.parquet import as_json
from extractor.library.frames import rows_of
from extractor.pipeline.known_words import SettingsWithWords, with_files_read
from extractor.pipeline.loading import analysis_settings, load_analyzer, model_for_queries
from extractor.radicals import without_radicals
from extractor.results import Feedback, NewWord

if TYPE_CHECKING:
    from extractor.library.lexicon import Lexicon

# So many texts are analysed at a time, which bounds the memory.
_BATCH_TEXTS = 500


class Extractor:
    """Finds the new words in a text, and segments it.

    The options are the commands' flags of the same names. With a `lexicon`, open or named by its
    place, the words that it has accepted and rejected by now take part in the analysis. An
    extractor may be shared by threads, and pickled. `add_dictionary` may also list words.
    """

    def __init__(
        self,
        *,
        model: PathLike | None = None,
        method: str | None = None,
        dictionary: PathLike | None = None,
        add_dictionary: PathLike | Iterable[PathLike] = (),
        dictionary_column: str | list[str] | None = None,
        rules: PathLike | None = None,
        priority: str | None = None,
        min_confidence: float | None = None,
        lexicon: "Lexicon | PathLike | None" = None,
        config: Config | None = None,
        known: str | None = None,
        no_terms: bool = False,
    ) -> None:
        all_settings, feedback = Settings(config), None
        if lexicon is not None:
            model, feedback = model_and_feedback(lexicon, all_settings, model)
        settings = analysis_settings(
            all_settings,
            model=model,
            method=method,
            dictionary=dictionary,
            add_dictionary=add_dictionary,
            dictionary_column=dictionary_column,
            rules=rules,
            priority=priority,
            min_confidence=min_confidence,
            known=known,
        )
        settings = with_files_read(settings)
        self._analyzer = _load(settings, feedback, no_terms)
        # Another process may work in another folder.
        model, rules = (f and str(Path(f).absolute()) for f in (settings.model, settings.rules))
        plain = vars(settings) | {"model": model, "rules": rules}
        self._recipe = plain, feedback and tuple(feedback), no_terms

    def __getstate__(self) -> bytes:
        """What it was made from, since the analyzer is large and holds addresses in memory."""
        return self._packed

    def __setstate__(self, packed: bytes) -> None:
        self._packed, self._analyzer = packed, _unpack(packed)

    @cached_property
    def _packed(self) -> bytes:
        return zlib.compress(pickle.dumps(self._recipe))

    def extract(self, text: str) -> list[NewWord]:
        """The words of `text` that the dictionary lacks, in the order of their first occurrence."""
        return self._analyzer.words(_checked(text))

    def extract_all(self, texts: Iterable[str | None]) -> list[list[NewWord]]:
        """What `extract` gives for each of `texts`, in less time if they are short.

        A cell that is empty, or holds a number, has no words.
        """
        if isinstance(texts, str):
            raise TypeError("texts must be several strings, not one str: call extract for one")
        if rows_of(texts) is not None:
            raise TypeError("texts must be one column, not a whole table")
        remaining = map(_text_of_cell, texts)
        found: list[list[NewWord]] = []
        while batch := list(islice(remaining, _BATCH_TEXTS)):
            found += self._analyzer.words_of_all(batch)
        return found

    def segment(self, text: str) -> list[str]:
        """The tokens of `text`, which spell it except for white space."""
        tokens = self._analyzer.tokens(read := _checked(text))
        return tokens if read is text else _respelled(tokens, text)

    def explain(self, text: str) -> list[dict[str, Any]]:
        """For each clause in which any happened: its `atoms`, `merges` and final `tokens`."""
        return self._analyzer.explain(_checked(text))


def model_and_feedback(
    lexicon: "Lexicon | PathLike", settings: Settings, named_model: PathLike | None
) -> tuple[PathLike | None, Feedback]:
    """What an analysis takes from a lexicon, which is open or named by its place."""
    from extractor.library.lexicon import Lexicon, feedback_of

    if isinstance(lexicon, Lexicon):
        model = model_for_queries(lexicon._store, settings, named_model)
        return model, feedback_of(lexicon, settings)
    with Lexicon.open(lexicon, config=settings, create=False) as opened:
        return model_and_feedback(opened, settings, named_model)


def _load(settings: SettingsWithWords, feedback: Feedback | None, no_terms: bool) -> Analyzer:
    analyzer = load_analyzer(settings)
    if feedback is not None:
        analyzer.learn(feedback, join_terms=not no_terms)
    return analyzer


@lru_cache(maxsize=2)  # A pool sends its extractor along with every task.
def _unpack(packed: bytes) -> Analyzer:
    settings, feedback, no_terms = pickle.loads(zlib.decompress(packed))
    return _load(SettingsWithWords(**settings), feedback and Feedback(*feedback), no_terms)


def _checked(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"text must be a str, not {type(text).__name__}")
    return without_radicals(text)


def _text_of_cell(cell: Any) -> str:
    if not isinstance(cell, str | bytes):
        cell = as_json(cell)
    return "" if isinstance(cell, int | float | None) else _checked(cell)


def _respelled(tokens: list[str], written: str) -> list[str]:
    """The tokens with the characters of `written`, which has one for each but white space."""
    characters = iter("".join(written.split()))
    return ["".join(c if c.isspace() else next(characters) for c in token) for token in tokens]
