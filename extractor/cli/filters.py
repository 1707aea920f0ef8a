"""The flags that narrow a listing by spelling and by date."""

import functools
from collections.abc import Callable
from datetime import date, datetime
from typing import Annotated, Any

import typer

from extractor.cli.options import with_options
from extractor.cli.output import say
from extractor.moments import parse_last_moment, parse_moment

_PANEL = "Filters"


def date_flag(name: str, description: str, panel: str | None = None) -> Any:
    """A name that ends in `until` takes a day or a month whole."""

    def parse(text: str) -> date:
        try:
            return parse_last_moment(text) if name.endswith("until") else parse_moment(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    return typer.Option(name, metavar="DATE", parser=parse, help=description, rich_help_panel=panel)


def _text(name: str, description: str) -> Any:
    flag = typer.Option(name, metavar="TEXT", help=description, rich_help_panel=_PANEL)
    return Annotated[str | None, flag]


def _date(name: str, description: str) -> Any:
    return Annotated[datetime | None, date_flag(name, description, _PANEL)]


_FLAGS = {
    "prefix": _text("--prefix", "Only words that begin so."),
    "contains": _text("--contains", "Only words that have this anywhere."),
    "since": _date("--since", "First seen on this date or later; 7d is seven days ago."),
    "until": _date("--until", "First seen by the end of this day or month."),
    "accepted_since": _date("--accepted-since", "Accepted on this date or later."),
    "accepted_until": _date("--accepted-until", "Accepted by the end of this day or month."),
}


def filters_words(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command with `--sort` these flags, which reach it as `filters: dict[str, Any]`."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        filters = {name: arguments.pop(name) for name in _FLAGS}
        command(filters=filters, **arguments)
        by_sighting = filters["since"] or filters["until"]
        by_acceptance = filters["accepted_since"] or filters["accepted_until"]
        if arguments["sort"] == "accepted" and by_sighting and not by_acceptance:
            say(
                "note: --since and --until go by a word's first sighting. For the words that "
                "were accepted in a period, give --accepted-since and --accepted-until."
            )

    return with_options(run, _FLAGS, in_place_of="filters")
