"""A day or a time as users give it to a filter."""

from calendar import monthrange
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, timedelta, tzinfo

from extractor.errors import NewwordsError

_SPANS = {"h": timedelta(hours=1), "d": timedelta(days=1)}


def parse_moment(text: str) -> datetime:
    try:
        if text[-1:] in _SPANS and text[:-1].isdecimal():
            return datetime.now().astimezone() - int(text[:-1]) * _SPANS[text[-1]]
        return datetime.fromisoformat(text + "-01" if len(text) == len("2024-03") else text)
    except (ValueError, OverflowError):
        raise ValueError(
            f"{text!r} is no date; write it like 2024-03-05, 2024-03-05T08:00 or 7d (days ago)"
        ) from None


def parse_last_moment(text: str) -> date:
    """For the end of a period. A month gives its last day, and a day stays a whole day."""
    moment = parse_moment(text)
    if len(text) == len("2024-03") and text[-1] not in _SPANS:
        return moment.date().replace(day=monthrange(moment.year, moment.month)[1])
    with suppress(ValueError):
        return date.fromisoformat(text)
    return moment


def _as_date(when: date | str, parse: Callable[[str], date]) -> date:
    """A program may write a date as on the command line."""
    if isinstance(when, date):
        return when
    if not isinstance(when, str):
        raise NewwordsError(f"since, until and as_of must be a date or its text, not {when!r}")
    try:
        return parse(when)
    except ValueError as error:
        raise NewwordsError(str(error)) from None


def instant_in(zone: tzinfo, when: date | str) -> datetime:
    """A day's beginning, or a time without a zone, is taken in `zone`."""
    when = _as_date(when, parse_moment)
    moment = when if isinstance(when, datetime) else datetime(when.year, when.month, when.day)
    return moment.replace(tzinfo=moment.tzinfo or zone)


def end_in(zone: tzinfo, last: date | str) -> datetime:
    """The first instant after a period whose last day or time is `last`."""
    moment = instant_in(zone, last := _as_date(last, parse_last_moment))
    try:
        return moment + (timedelta.resolution if isinstance(last, datetime) else timedelta(days=1))
    except OverflowError:
        return moment


def period_in(
    zone: tzinfo, since: date | str | None, until: date | str | None
) -> tuple[datetime | None, datetime | None]:
    """Its first instant, and the first after it."""
    start = instant_in(zone, since) if since else None
    end = end_in(zone, until) if until else None
    if start and end and start >= end:
        raise NewwordsError(f"the period ends on {until!s:.10}, before it begins")
    return start, end


def day_in(zone: tzinfo, when: date | str | None) -> date | None:
    return instant_in(zone, when).astimezone(zone).date() if when else None
