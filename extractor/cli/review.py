"""A person's decisions: accept and reject."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from extractor.cli.inputs import exit_if_refused
from extractor.cli.options import ConfigOption, Format, FormatOption, LexiconOption
from extractor.cli.output import print_rows, say
from extractor.cli.queries import open_lexicon
from extractor.documents import Refusal, read_dictionary
from extractor.documents.containers.files import display_name
from extractor.errors import NewwordsError
from extractor.results import KINDS

_MAX_TABLE = 50

WordsArgument = Annotated[list[str] | None, typer.Argument(metavar="[WORD]...", show_default=False)]
FileOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--file",
        metavar="FILE",
        help="A word list or dictionary; - is standard input. May be repeated.",
    ),
]
UndoOption = Annotated[
    bool, typer.Option("--undo", help="Take the decision back, and let the evidence decide.")
]


def accept(
    words: WordsArgument = None,
    file: FileOption = None,
    kind: Annotated[
        str | None,
        typer.Option("--kind", metavar="KIND", help=f"Set the kind: {', '.join(KINDS)}."),
    ] = None,
    undo: UndoOption = False,
    form: FormatOption = Format.table,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """Accept words for good, also ones that no document has had."""
    chosen, refused = _chosen(words, file)
    options = dict[str, Any](kind=kind)
    with open_lexicon(lexicon, config, create=not undo) as opened:
        _report(opened.undo(chosen) if undo else opened.accept(chosen, **options), form)
    exit_if_refused(refused)


def reject(
    words: WordsArgument = None,
    file: FileOption = None,
    undo: UndoOption = False,
    form: FormatOption = Format.table,
    lexicon: LexiconOption = None,
    config: ConfigOption = None,
) -> None:
    """Reject words for good, so that workers stop forming them."""
    chosen, refused = _chosen(words, file)
    with open_lexicon(lexicon, config, create=not undo) as opened:
        _report(opened.undo(chosen) if undo else opened.reject(chosen), form)
    exit_if_refused(refused)


def _chosen(words: list[str] | None, files: list[Path] | None) -> tuple[list[str], int]:
    """The words, and how many entries of the files were refused."""
    from extractor.lexicon.storage.review import checked_word

    chosen = list(words or ())
    refusals: list[Refusal] = []
    if not chosen and not files:
        if sys.stdin.isatty():
            raise NewwordsError("name the words, or give a list of them with --file")
        files = [Path("-")]
    for file in files or ():
        for word in read_dictionary(file, on_refusal=refusals.append):
            try:
                chosen.append(checked_word(word))
            except NewwordsError as error:
                refusals.append(Refusal(display_name(file), str(error)))
    for refusal in refusals:
        say(f"refused {refusal}")
    if not chosen and refusals:
        raise NewwordsError("every entry of the list was refused; see above")
    if not chosen:
        raise NewwordsError("no words were given: name them, or give a list of them with --file")
    return list(dict.fromkeys(chosen)), len(refusals)


def _report(decisions: list[Any], form: Format) -> None:
    if form is Format.jsonl or len(decisions) <= _MAX_TABLE:
        print_rows(map(vars, decisions), form, ["word", "before", "status"])
    changed = sum(decision.changed for decision in decisions)
    say(f"{changed:,} changed, {len(decisions) - changed:,} already so")
