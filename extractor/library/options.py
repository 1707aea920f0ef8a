"""The commands' input and analysis flags, as the keywords of `discover` and `Lexicon.ingest`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypedDict

from extractor.config import PathLike

if TYPE_CHECKING:
    from extractor.documents import model as reading


class _InputOptions(TypedDict, total=False):
    input_format: "reading.InputFormat | None"
    encoding: str | None
    text_field: str | list[str] | tuple[str, ...] | None
    split: "reading.Split | None"
    markup: "reading.Markup | None"
    date_field: str | None
    dates: "reading.Dates | None"
    ids: "reading.Ids | None"
    repeats: "reading.Repeats | None"
    source: str | None


class Options(_InputOptions, total=False):
    model: PathLike | None
    method: str | None
    dictionary: PathLike | None
    add_dictionary: PathLike | Iterable[PathLike]
    dictionary_column: str | list[str] | None
    known: str | None
    rules: PathLike | None
    priority: str | None
    min_confidence: float | None


def input_and_analysis(options: Options) -> tuple[dict[str, Any], dict[str, Any]]:
    """The flags for each of these two sections of the settings."""
    analysis: dict[str, Any] = dict(options)
    if unknown := analysis.keys() - Options.__optional_keys__:
        known = ", ".join(sorted(Options.__optional_keys__))
        raise TypeError(f"unexpected keyword {min(unknown)!r}; input and analysis take {known}")
    flags = {name: analysis.pop(name, None) for name in _InputOptions.__optional_keys__}
    flags["format"] = flags.pop("input_format")
    return flags, analysis
