"""`train`, `evaluate` and `discriminators`."""

from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from time import monotonic
from typing import Annotated, Any, TypeVar

import typer

from extractor.cli.analysis import open_analyzer
from extractor.cli.compiling import announcing_compilation
from extractor.cli.options import (
    ConfigOption,
    Format,
    FormatOption,
    ModelOption,
    RulesOption,
    analyses_text,
)
from extractor.cli.output import print_rows, say
from extractor.config import Settings

T = TypeVar("T")

CorpusArgument = Annotated[
    Path, typer.Argument(help="Segmented text: word/TAG, CoNLL-U, or words between spaces.")
]
OutOption = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="Where the model is written.")
]
SplitNamesOption = Annotated[
    bool,
    typer.Option("--split-names", help="Keep a surname and given name apart if the corpus does."),
]


def train(
    out: OutOption,
    corpus: Annotated[
        Path | None,
        typer.Argument(help="Segmented text: word/TAG, CoNLL-U, or words between spaces."),
    ] = None,
    text: Annotated[
        Path | None,
        typer.Option(
            "--text",
            metavar="DIR",
            help="Also learn from this folder of raw text. The corpus may then be left out.",
        ),
    ] = None,
    method: Annotated[
        str,
        typer.Option("--method", metavar="NAME", help="full, rules, hmm, miim, lhmm or maxent."),
    ] = "full",
    closed: Annotated[
        bool, typer.Option("--closed", help="Use the corpus alone, without jieba's word list.")
    ] = False,
    split_names: SplitNamesOption = False,
    rules: RulesOption = None,
    config: ConfigOption = None,
) -> None:
    """Train a model on a segmented corpus, and on raw text that other segmenters label."""
    from extractor.models import load_rules, make_folder, save_model
    from extractor.pipeline.loading import analysis_settings
    from extractor.training import train as training
    from extractor.training.corpus import read_corpus
    from extractor.training.sources import peoples_daily, peoples_daily_credit
    from extractor.training.teaching.sampling import find_sources

    if corpus is None and text is None:
        raise typer.BadParameter("give a CORPUS, a folder of raw text with --text, or both")
    started = monotonic()
    settings = analysis_settings(Settings(config), method=method, rules=rules)
    book = load_rules(Path(settings.rules) if settings.rules else None)
    passages = read_corpus(corpus or peoples_daily(), join_names=False)
    make_folder(out)
    with announcing_compilation():
        model = training.train(
            passages,
            corpus.name if corpus else peoples_daily_credit(),
            book,
            method=method,
            closed=closed,
            split_names=split_names,
            text=find_sources(text) if text else None,
            progress=show_progress,
        )
    save_model(model, out)
    words = model.description["words"]
    say(f"Trained {method} on {words:,} words in {monotonic() - started:.0f} s: --model {out}")


@analyses_text
def evaluate(
    gold: CorpusArgument,
    analysis: dict[str, Any],
    form: FormatOption = Format.table,
    split_names: SplitNamesOption = False,
    config: ConfigOption = None,
) -> None:
    """Score detection, new words and segmentation against a segmented corpus, in percent."""
    from extractor.training import evaluation
    from extractor.training.corpus import read_corpus

    passages = read_corpus(gold, join_names=not split_names)
    analyzer = open_analyzer(Settings(config), **analysis)
    print_rows(evaluation.evaluate(analyzer, passages).rows(), form)


def discriminators(
    form: FormatOption = Format.table,
    limit: Annotated[
        int | None,
        typer.Option("--limit", min=0, metavar="N", help="By default 50 in a table, else all."),
    ] = None,
    model: ModelOption = None,
    config: ConfigOption = None,
) -> None:
    """List the learned patterns that mark a monosyllable as an ordinary word."""
    from extractor.analysis.detect import Discriminators
    from extractor.analysis.vocabulary import WordTable
    from extractor.models import load_model
    from extractor.pipeline.loading import analysis_settings
    from extractor.training.discriminators import describe

    stored = load_model(analysis_settings(Settings(config), model=model).model)
    rows = describe(
        stored.get("discriminators", Discriminators), stored.get("vocabulary", WordTable)
    )
    print_rows(islice(rows, 50 if limit is None and form is Format.table else limit), form)


def show_progress(steps: Sequence[T], description: str, /) -> Iterable[T]:
    """A bar on a terminal, and a line for each stage in a log."""
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    if console.is_terminal:
        return track(steps, description, console=console)
    say(description)
    return steps
