"""The options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

ANALYSIS = "Analysis"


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
        rich_help_panel=ANALYSIS,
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
RulesOption = Annotated[
    Path | None,
    typer.Option(
        "--rules",
        metavar="DIR",
        help="Edited copies of any of the files in rules/.",
        rich_help_panel=ANALYSIS,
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
