"""The log of a running command on standard error: text for people, or a JSON object a line."""

import io
import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stderr
from datetime import UTC, datetime
from typing import TextIO, cast

import typer

from extractor.cli.output import printable
from extractor.errors import NewwordsError

_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message"}


class _Text(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        level = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        return printable(level + record.getMessage())


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
        }
        line |= {
            name: value for name, value in vars(record).items() if name not in _STANDARD_FIELDS
        }
        return printable(json.dumps(line, ensure_ascii=False, default=str))


class _Notes(io.TextIOBase):
    """Takes the place of standard error, so that what is printed there is structured too."""

    def write(self, text: str) -> int:
        if text.strip():
            logging.getLogger(__name__).info("%s", text.strip(), extra={"event": "note"})
        return len(text)


@contextmanager
def logging_to_stderr(form: str, *, service: bool) -> Iterator[None]:
    """`form` is the setting worker.log_format. A `service` is a command that runs unattended."""
    structured = form == "json" or (form == "auto" and service and not sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(_Json() if structured else _Text())
    # Ours alone: the libraries' logs repeat every retry, and may quote what they send.
    log = logging.getLogger("extractor")
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        with redirect_stderr(cast(TextIO, _Notes())) if structured else nullcontext():
            yield
    except NewwordsError as error:
        if not structured:
            raise
        log.error("%s", error, extra={"event": "failed"})
        raise typer.Exit(1) from error
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
