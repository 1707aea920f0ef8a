"""What the commands that read documents share: their flags, progress and refusals."""

import functools
import logging
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from extractor.cli.options import with_options
from extractor.cli.output import counted, say
from extractor.config import Settings
from extractor.documents import (
    Document,
    InputSettings,
    Refusal,
    model,
    read_documents,
)
from extractor.documents.containers.files import (
    STANDARD_INPUT,
    display_name,
    find_files,
    passed_over,
)
from extractor.documents.containers.plain_text import ONE_DOCUMENT
from extractor.documents.dictionaries import word_lists
from extractor.documents.model import Note
from extractor.documents.prose.spacing import is_segmented
from extractor.errors import NewwordsError
from extractor.library.duplicates import to_be_counted
from extractor.library.summary import Summary

EXIT_REFUSALS = 3

_WARNINGS_SHOWN = 10
_DOCUMENTS_LOOKED_AT = 100
_SEGMENTED = (
    "spaces stand between the words, and no word is found across a space;"
    " take them out to have the text cut anew"
)
_SECONDS_BETWEEN_UPDATES = {"terminal": 0.5, "log": 5.0}


def _flag(name: str, description: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=description, metavar=metavar, rich_help_panel="Input")


FilesArgument = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[FILE]...",
        help="Text, Markdown, Word, EPUB, HTML, JSON, CSV, Excel, Parquet, XML, feed or subtitle"
        " files, compressed or not, and folders. With none, standard input is read.",
        show_default=False,
    ),
]
TextFieldOption = Annotated[
    list[str] | None,
    _flag("--text-field", "The text's field or column; repeatable.", "NAME"),
]
EncodingOption = Annotated[
    str | None, _flag("--encoding", "Such as gb18030 or big5, if not detected.", "NAME")
]
DatesOption = Annotated[
    model.Dates | None, _flag("--dates", "The order in dates such as 03/05/24.")
]
IdsOption = Annotated[
    model.Ids | None, _flag("--ids", "With ignore, only the text tells a duplicate.")
]

# By the name of the setting that each one gives.
_READING_FLAGS: dict[str, Any] = {
    "format": Annotated[
        model.InputFormat | None, _flag("--input-format", "The format, if not detected.")
    ],
    "encoding": EncodingOption,
    "text_field": TextFieldOption,
    "split": Annotated[
        model.Split | None, _flag("--split", "What is one document in plain text (default: file).")
    ],
    "markup": Annotated[
        model.Markup | None, _flag("--markup", "Whether bodies are HTML (default: auto).")
    ],
}
_STORING_FLAGS: dict[str, Any] = {
    "date_field": Annotated[
        str | None, _flag("--date-field", "The field or column with the date.", "NAME")
    ],
    "dates": DatesOption,
    "ids": IdsOption,
    "repeats": Annotated[
        model.Repeats | None, _flag("--repeats", "With count, equal comments all count.")
    ],
    "source": Annotated[
        str | None, _flag("--source", "The source of documents that name none.", "NAME")
    ],
}


class Inputs:
    """A command's files and reading flags, and the count of what it refused."""

    def __init__(
        self, files: list[str] | None, flags: dict[str, Any], *, stores: bool, analyses: bool
    ) -> None:
        self.named = files or []
        self._paths = files or [STANDARD_INPUT]
        self._flags = flags
        self._stores, self._analyses = stores, analyses
        self._warnings = 0
        self._notes: Counter[str] = Counter()
        self._found_nothing = False
        self._told: set[str] = set()
        self._summary: Summary | None = None
        self._progress: _Progress | None = None
        self.refused = 0

    @property
    def may_block(self) -> bool:
        """Whether reading may have to wait for a writer, as on a pipe."""
        return any(not (Path(path).is_file() or Path(path).is_dir()) for path in self._paths)

    def options(self, settings: Settings) -> InputSettings:
        return settings.section("input", InputSettings, **self._flags)

    def read(
        self,
        settings: Settings,
        options: InputSettings | None = None,
        paths: list[str] | None = None,
    ) -> Iterator[Document | Refusal]:
        """Documents, and refusals once reported. A missing file or bad flag fails at the call.

        `paths` are read in place of the command's files.
        """
        options = options or self.options(settings)
        self._paths = paths or self.named or [STANDARD_INPUT]
        files, others = find_files(self._paths)
        if not files:
            cause = passed_over(others) if others else "no files are in the folder"
            raise NewwordsError(f"no document was read: {cause}")
        if STANDARD_INPUT in files and sys.stdin.isatty():
            say("Reading standard input; end it with Ctrl-D.")
        return self._read(self._paths, files, options)

    def documents(self, settings: Settings) -> Iterator[Document]:
        """As `read`, without the refusals."""
        return (item for item in self.read(settings) if isinstance(item, Document))

    def report(self, item: Document | Refusal) -> None:
        """Tells the user of a refusal, or of a document's warning."""
        if isinstance(item, Refusal):
            self.refused += 1
            self._say(f"refused {item}")
            return
        if item.warning:
            self._warnings += 1
            if self._warnings <= _WARNINGS_SHOWN:
                self._say(f"warning: {item.place}: {item.warning}")
        if note := self._note_on(item):
            self._notes[note] += 1
            if self._notes[note] == 1:
                self._say(f"note: {item.place}: {note}")

    def _note_on(self, document: Document) -> str | None:
        if document.note and (self._stores or document.note != ONE_DOCUMENT):
            return document.note
        # Looking costs time, and the first documents tell how the rest were written.
        is_early = not self._progress or self._progress.items < _DOCUMENTS_LOOKED_AT
        return _SEGMENTED if is_early and is_segmented(document.content) else None

    def _read(
        self, paths: list[str], files: list[str], options: InputSettings
    ) -> Iterator[Document | Refusal]:
        self._progress = progress = _Progress(files)
        self._summary = summary = self._summary or Summary(
            options, analyses=self._analyses, counts=self._stores
        )
        items = read_documents(paths, options, progress=progress.add_bytes, tell=self._tell)
        is_summed_up = self._analyses or self._stores
        try:
            for item in to_be_counted(items, options, self._tell) if self._stores else items:
                if (is_summed_up or not summary.has_chinese) and isinstance(item, Document):
                    summary.add(item)
                if (
                    progress.items < _DOCUMENTS_LOOKED_AT
                    or isinstance(item, Refusal)
                    or item.warning
                    or item.note
                ):
                    self.report(item)
                yield item
                progress.add_item()
        finally:
            progress.clear()
        self._found_nothing = not summary.documents

    def _tell(self, note: Note) -> None:
        """The files of a folder are mostly alike, so each guess is told once."""
        if note.message not in self._told:
            self._told.add(note.message)
            self._say(f"{'warning' if note.is_warning else 'note'}: {note}")

    def _take_over(self, record: logging.LogRecord) -> bool:
        """Counts a refusal that was logged while the analyzer read its dictionaries."""
        fields = vars(record)
        if is_refusal := fields["event"] == "refused":
            self.report(Refusal(fields["place"], fields["reason"]))
        return not is_refusal

    def _say(self, message: str) -> None:
        if self._progress:
            self._progress.clear()
        say(message)

    def _finish(self) -> None:
        if self._warnings > _WARNINGS_SHOWN:
            say(f"warning: {self._warnings:,} documents in all have no readable date")
        # The first mention may have scrolled away by now.
        for note, count in self._notes.items():
            if note != _SEGMENTED:
                say(f"note: in {counted(count, 'case')}, {note}")
        for closing in self._summary.notes() if self._summary else ():
            self._tell(closing)
        if self._found_nothing and not self.refused:
            names = ", ".join(map(display_name, self._paths[:3])) + ", ..." * (len(self._paths) > 3)
            raise NewwordsError(f"no document was read: there is no text or record in {names}")
        if self._found_nothing:
            say("no document was read")
        exit_if_refused(self.refused)


def exit_if_refused(count: int) -> None:
    if count:
        say(f"{count:,} refused; see above")
        raise typer.Exit(EXIT_REFUSALS)


def reads_documents(
    *,
    stores: bool,
    files: bool = True,
    analyses: bool = True,
    storing_flags: tuple[str, ...] | None = None,
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command FILE... and the input flags, which reach it as `inputs: Inputs`.

    If the command returns after any refusal, the exit status is 3. A command that `stores`
    nothing has no use for dates or sources, and answers an empty text with an empty row.
    `storing_flags` names those that it takes, if that is neither all nor none.
    """
    names = storing_flags or (_STORING_FLAGS if stores else ())
    flags = _READING_FLAGS | {name: _STORING_FLAGS[name] for name in names}
    fixed = {} if "dates" in flags else {"dates": "ignore", "keep_empty": True}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            given = {name: arguments.pop(f"input_{name}") for name in flags}
            inputs = Inputs(
                arguments.pop("input_files", None), given | fixed, stores=stores, analyses=analyses
            )
            word_lists.log.addFilter(inputs._take_over)
            try:
                command(inputs=inputs, **arguments)
            finally:
                word_lists.log.removeFilter(inputs._take_over)
            inputs._finish()

        added = ({"files": FilesArgument} if files else {}) | flags
        options = {f"input_{name}": annotation for name, annotation in added.items()}
        return with_options(run, options, in_place_of="inputs")

    return decorate


class _Progress:
    """One line that is redrawn on a terminal, or a new line now and then in a log."""

    def __init__(self, files: list[str]) -> None:
        sized = all(Path(file).is_file() for file in files)
        self._total_bytes = sum(Path(file).stat().st_size for file in files) if sized else 0
        self._bytes = self.items = 0
        self._redraws = sys.stderr.isatty()
        self._interval = _SECONDS_BETWEEN_UPDATES["terminal" if self._redraws else "log"]
        self._started = time.monotonic()
        self._due = self._started + self._interval
        self._drawn = False

    def add_bytes(self, count: int) -> None:
        self._bytes += count

    def add_item(self) -> None:
        self.items += 1
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + self._interval
        line = f"{self.items:,} documents, {self.items / (now - self._started):,.0f} a second"
        if self._total_bytes:
            line += f", {min(self._bytes / self._total_bytes, 1):.0%} of the input"
        if self._redraws:
            # The cursor stays at the start, so that other output overwrites the line.
            print(f"\x1b[K{line}\r", end="", file=sys.stderr, flush=True)
            self._drawn = True
        else:
            say(line)

    def clear(self) -> None:
        if self._drawn:
            print("\x1b[K", end="", file=sys.stderr, flush=True)
            self._drawn = False
