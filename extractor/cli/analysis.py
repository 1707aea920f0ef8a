"""`extract` and `segment`, and the opening of an analyzer for any command."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from extractor.cli.compiling import announcing_compilation
from extractor.cli.inputs import Inputs, reads_documents
from extractor.cli.options import (
    ConfigOption,
    Format,
    FormatOption,
    analyses_text,
)
from extractor.cli.output import counted, print_json, print_rows, printable, say
from extractor.config import Settings
from extractor.library.tokens import tokens_and_lines
from extractor.results import NewWord

if TYPE_CHECKING:
    from extractor.analysis import Analyzer
    from extractor.documents import Document

# Unlike the other commands' option, this one ignores NEWWORDS_LEXICON: no lexicon is the default.
FeedbackOption = Annotated[
    str | None,
    typer.Option(
        "--lexicon", metavar="PLACE", help="Use this lexicon's accepted and rejected words."
    ),
]
NoTermsOption = Annotated[
    bool,
    typer.Option("--no-terms", help="Let the chunker decide where the lexicon's terms are joined."),
]


def open_analyzer(settings: Settings, **flags: Any) -> "Analyzer":
    """The analyzer that the settings and flags describe, compiled and ready."""
    from extractor.pipeline.loading import analysis_settings, load_analyzer

    with announcing_compilation():
        analyzer = load_analyzer(analysis_settings(settings, **flags))
        analyzer.words("预热")
    return analyzer


@reads_documents(stores=False)
@analyses_text
def extract(
    inputs: Inputs,
    analysis: dict[str, Any],
    form: FormatOption = Format.table,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show the detections, merges and priorities.")
    ] = False,
    lexicon: FeedbackOption = None,
    no_terms: NoTermsOption = False,
    config: ConfigOption = None,
) -> None:
    """List the new words of each document. Stores nothing."""
    settings = Settings(config)
    documents = inputs.documents(settings)
    analyzer = _informed_analyzer(settings, analysis, lexicon, no_terms)

    for document in documents:
        words = [_word_row(word, document) for word in analyzer.words(document.content)]
        row = {"id": document.id or document.place, "words": words}
        if explain:
            row["explanation"] = analyzer.explain(document.content)
        if form is Format.jsonl:
            print_json(row)
        else:
            _print_document(row)
        sys.stdout.flush()


@reads_documents(stores=False)
@analyses_text
def segment(
    inputs: Inputs,
    analysis: dict[str, Any],
    form: Annotated[
        Format, typer.Option("--format", help="Words between spaces, or JSON Lines.")
    ] = Format.table,
    lexicon: FeedbackOption = None,
    no_terms: NoTermsOption = False,
    config: ConfigOption = None,
) -> None:
    """Cut each document into words."""
    settings = Settings(config)
    documents = inputs.documents(settings)
    analyzer = _informed_analyzer(settings, analysis, lexicon, no_terms)
    for number, document in enumerate(documents):
        tokens, lines = tokens_and_lines(document, analyzer.tokens)
        if form is Format.jsonl:
            row: dict[str, Any] = {"id": document.id or document.place, "tokens": tokens}
            if document.title:
                title = _by_line(tokens, [document.title])[0]
                row |= {"tokens": tokens[len(title) :], "title_tokens": title}
            print_json(row)
        else:
            text = "\n".join(printable(" ".join(line)) for line in _by_line(tokens, lines) if line)
            print(f"\n{text}" if number else text)
        sys.stdout.flush()


def _informed_analyzer(
    settings: Settings, flags: dict[str, Any], place: str | None, no_terms: bool
) -> "Analyzer":
    model, feedback = flags.get("model"), None
    if place is not None:
        from extractor.lexicon.storage.connection import NoLexiconError
        from extractor.library.extractor import model_and_feedback

        try:
            model, feedback = model_and_feedback(place, settings, model)
        except NoLexiconError as error:
            # The name may be mistyped, or the first ingest may be still to come.
            say(f"warning: {error}")
    analyzer = open_analyzer(settings, **flags | {"model": model})
    if feedback is not None:
        analyzer.learn(feedback, join_terms=not no_terms)
    return analyzer


def _word_row(word: NewWord, document: "Document") -> dict[str, Any]:
    """`spans` index the document's text, and `title_spans` its title."""
    text_start = len(document.title_and_text) - len(document.text)
    row = {
        "word": word.word,
        "count": word.count,
        "confidence": round(word.confidence, 4),
        "kind": word.kind,
        "spans": [(a - text_start, b - text_start) for a, b in word.spans if a >= text_start],
    }
    if word.tag:
        row["tag"] = word.tag
    if document.title:
        row["title_spans"] = [span for span in word.spans if span[0] < text_start]
    return row


def _by_line(tokens: list[str], lines: list[str]) -> list[list[str]]:
    """The tokens that spell each of `lines`."""
    remaining, grouped = iter(tokens), []
    for line in lines:
        group, unspelled = [], len("".join(line.split()))
        while unspelled > 0:
            group.append(next(remaining))
            unspelled -= len("".join(group[-1].split()))
        grouped.append(group)
    return grouped


def _print_document(row: dict[str, Any]) -> None:
    found = counted(len(row["words"]), "new word") if row["words"] else "no new words"
    print(printable(f"{row['id']}: {found}"))
    for clause in row.get("explanation", ()):
        atoms = (atom["text"] + "(?)" * atom["suspect"] for atom in clause["atoms"])
        lines = [f"\n  detected  {' '.join(atoms)}"]
        for step in clause["merges"]:
            measure = "priority" if "priority" in step else "log_odds"
            reason = f"{step['rule']}, {measure.replace('_', ' ')} {step[measure]:g}"
            lines.append(f"  merged    {' + '.join(step['parts'])} → {step['word']}   [{reason}]")
        print(printable("\n".join([*lines, f"  result    {' '.join(clause['tokens'])}"])))
    if row.get("explanation"):
        print()
    tags = ["tag"] * any("tag" in word for word in row["words"])
    words = ({"tag": None} | word for word in row["words"])
    print_rows(words, Format.table, ["word", "count", "confidence", "kind", *tags])
    print()
