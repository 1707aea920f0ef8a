"""`Extractor`: the new words of one text at a time."""

from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING, Any

from extractor.config import PathLike, Settings
from extractor.pipeline.loading import analysis_settings, load_analyzer
from extractor.results import NewWord

if TYPE_CHECKING:
    from extractor.library.lexicon import Lexicon

# So many texts are analysed at a time, which bounds the memory.
_BATCH_TEXTS = 500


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
        if lexicon is not None:
            from extractor.library.lexicon import feedback_of

            self._analyzer.learn(feedback_of(lexicon, config), join_terms=not no_terms)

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


def _checked(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"text must be a str, not {type(text).__name__}")
    return text
