"""The options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

ANALYSIS = "Analysis"
RESEARCH = "Research"


class Format(StrEnum):
    table = "table"
    jsonl = "jsonl"


FormatOption = Annotated[Format, typer.Option("--format", help="A table, or JSON Lines.")]
ConfigOption = Annotated[
    Path | None,
    typer.Option("--config", envvar="NEWWORDS_CONFIG", metavar="FILE", help="Settings in YAML."),
]
LexiconOption = Annotated[
    str | None,
    typer.Option(
        "--lexicon",
        envvar="NEWWORDS_LEXICON",
        metavar="PLACE",
        help="A folder for the embedded server, or a redis:// or rediss:// URL.",
    ),
]
ModelOption = Annotated[
    Path | None,
    typer.Option("--model", metavar="DIR", help="A trained model.", rich_help_panel=ANALYSIS),
]
MethodOption = Annotated[
    str | None,
    typer.Option(
        "--method",
        metavar="NAME",
        help="full, rules, hmm, miim, lhmm or maxent. The default is the model's own.",
        rich_help_panel=RESEARCH,
    ),
]
DictionaryOption = Annotated[
    Path | None,
    typer.Option(
        "--dictionary",
        metavar="FILE",
        help="The known words, in place of the default: whatever it lacks is new.",
        rich_help_panel=ANALYSIS,
    ),
]
AddDictionaryOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--add-dictionary",
        metavar="FILE",
        help="More known words. May be repeated.",
        rich_help_panel=ANALYSIS,
    ),
]
DictionaryColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--dictionary-column",
        metavar="NAME",
        help="Of a glossary's Chinese columns, the one with the words. May be repeated.",
        rich_help_panel=ANALYSIS,
    ),
]
KnownOption = Annotated[
    str | None,
    typer.Option(
        "--known",
        metavar="NAME",
        help="modern also takes the words that the model learned from recent text for known.",
        rich_help_panel=ANALYSIS,
    ),
]
RulesOption = Annotated[
    Path | None,
    typer.Option(
        "--rules",
        metavar="DIR",
        help="Edited copies of any of the files in rules/.",
        rich_help_panel=RESEARCH,
    ),
]
PriorityOption = Annotated[
    str | None,
    typer.Option(
        "--priority",
        metavar="NAME",
        help="Which pair merges first: co-occurrence, mi, vmi or t-score.",
        rich_help_panel=RESEARCH,
    ),
]
MinConfidenceOption = Annotated[
    float | None,
    typer.Option(
        "--min-confidence",
        metavar="0..1",
        help="Higher gives fewer and surer words.",
        rich_help_panel=ANALYSIS,
    ),
]

_ANALYSIS_OPTIONS = {
    "model": ModelOption,
    "method": MethodOption,
    "dictionary": DictionaryOption,
    "add_dictionary": AddDictionaryOption,
    "dictionary_column": DictionaryColumnOption,
    "known": KnownOption,
    "rules": RulesOption,
    "priority": PriorityOption,
    "min_confidence": MinConfidenceOption,
}


def analyses_text(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the analysis flags, which reach it as `analysis: dict[str, Any]`."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        analysis = {name: arguments.pop(name) for name in _ANALYSIS_OPTIONS}
        command(analysis=analysis, **arguments)

    return with_options(run, _ANALYSIS_OPTIONS, in_place_of="analysis")


def with_options(
    wrapper: Callable[..., None], options: dict[str, Any], *, in_place_of: str
) -> Callable[..., None]:
    """Shows typer the wrapped command's parameters, with `options` in place of one of them."""
    keyword = inspect.Parameter.KEYWORD_ONLY
    own = inspect.signature(wrapper, eval_str=True).parameters.values()
    parameters = [each.replace(kind=keyword) for each in own if each.name != in_place_of]
    for name, annotation in options.items():
        parameters.append(inspect.Parameter(name, keyword, default=None, annotation=annotation))
    # typer builds the command line from these two.
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapper
