"""`train-acceptance`."""

import shutil
from pathlib import Path
from typing import Annotated, Any

import typer

from extractor.cli.compiling import announcing_compilation
from extractor.cli.options import ConfigOption, analyses_text
from extractor.cli.output import counted, say
from extractor.cli.training import OutOption, show_progress
from extractor.config import Settings
from extractor.errors import NewwordsError


def _option(name: str, metavar: str, explanation: str) -> Any:
    return typer.Option(name, metavar=metavar, help=explanation)


@analyses_text
def train_acceptance(
    text: Annotated[
        list[Path],
        typer.Argument(help="Files of raw text, or one folder of sources."),
    ],
    out: OutOption,
    analysis: dict[str, Any],
    words: Annotated[
        list[Path] | None, _option("--words", "FILE", "A list of real words. May be repeated.")
    ] = None,
    decisions: Annotated[
        Path | None, _option("--decisions", "FILE", "Lines of a word and its kind, or `rejected`.")
    ] = None,
    lexicon: Annotated[
        str | None, _option("--lexicon", "PLACE", "Learn from this lexicon's review decisions.")
    ] = None,
    held_out: Annotated[
        Path | None,
        _option("--held-out", "DIR", "Start from nothing, and read each source with DIR/SOURCE."),
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Train which strings are accepted, from a word list, review decisions or both."""
    from extractor.acceptance.settings import AcceptanceSettings
    from extractor.documents import read_dictionary
    from extractor.folding import word_key
    from extractor.models import load_model, make_folder
    from extractor.models.forests import load_forests, save_forests
    from extractor.pipeline.loading import analysis_settings
    from extractor.training.acceptance.labels import Labels, read_decisions
    from extractor.training.teaching.sampling import find_sources

    if not (words or decisions or lexicon):
        raise typer.BadParameter("give --words, --decisions or --lexicon to learn from")
    try:
        import lightgbm  # noqa: F401

        from extractor.training.acceptance.fitting import fit_forests
        from extractor.training.acceptance.train import read_examples
    except ImportError as error:
        raise NewwordsError(f"this needs {error.name}: install the extra 'train'") from error

    settings = Settings(config)
    own = analysis_settings(settings, **analysis)
    limits = settings.section("acceptance", AcceptanceSettings)
    listed = {word_key(word) for path in words or () for word in read_dictionary(path)}
    decided = read_decisions(decisions) if decisions else {}
    labels = Labels(listed, decided | (_reviewed(lexicon, settings) if lexicon else {}))
    sources = find_sources(text[0]) if len(text) == 1 and text[0].is_dir() else {"text": text}
    base_folder = Path(load_model(own.model).place)
    make_folder(out)
    with announcing_compilation():
        examples = read_examples(
            sources, labels, own, limits, held_out=held_out, progress=show_progress
        )
        forests = fit_forests(examples, labels, None if held_out else load_forests(own.model))
    save_forests(forests, out)
    if not out.samefile(base_folder):
        for name in ("arrays.npz", "model.json", "kinds.npz"):
            (out / name).unlink(missing_ok=True)
            if (base_folder / name).exists():
                shutil.copyfile(base_folder / name, out / name)
    labelled = counted(sum(map(labels.has, set(examples.words))), "labelled string")
    say(f"Trained acceptance on {labelled}: --model {out}")


def _reviewed(place: str, settings: Settings) -> dict[str, str]:
    from extractor.folding import word_key
    from extractor.library.lexicon import Lexicon

    with Lexicon.open(place, config=settings, create=False) as lexicon:
        return {
            word_key(entry.word): entry.kind if entry.status == "accepted" else "rejected"
            for entry in lexicon.scan(status="all")
            if entry.reviewed
        }
