"""A day or a time as users give it to a filter."""

from calendar import monthrange
from contextlib import suppress
from datetime import date, datetime, timedelta, tzinfo

from extractor.errors import NewwordsError


def parse_moment(text: str) -> datetime:
    try:
        if text.endswith("d") and text[:-1].isdecimal():
            return datetime.now().astimezone() - timedelta(days=int(text[:-1]))
        return datetime.fromisoformat(text + "-01" if len(text) == len("2024-03") else text)
    except (ValueError, OverflowError):
        raise ValueError(
            f"{text!r} is no date; write it like 2024-03-05, 2024-03-05T08:00 or 7d (days ago)"
        ) from None


def parse_last_moment(text: str) -> date:
    """For the end of a period. A month gives its last day, and a day stays a whole day."""
    moment = parse_moment(text)
    if len(text) == len("2024-03") and not text.endswith("d"):
        return moment.date().replace(day=monthrange(moment.year, moment.month)[1])
    with suppress(ValueError):
        return date.fromisoformat(text)
    return moment


def instant_in(zone: tzinfo, when: date) -> datetime:
    """A day's beginning, or a time without a zone, is taken in `zone`."""
    if not isinstance(when, date):
        raise NewwordsError(f"since, until and as_of must be a date or a datetime, not {when!r}")
    moment = when if isinstance(when, datetime) else datetime(when.year, when.month, when.day)
    return moment.replace(tzinfo=moment.tzinfo or zone)


def end_in(zone: tzinfo, last: date) -> datetime:
    """The first instant after a period whose last day or time is `last`."""
    moment = instant_in(zone, last)
    try:
        return moment + (timedelta.resolution if isinstance(last, datetime) else timedelta(days=1))
    except OverflowError:
        return moment


def period_in(
    zone: tzinfo, since: date | None, until: date | None
) -> tuple[datetime | None, datetime | None]:
    """Its first instant, and the first after it."""
    start = instant_in(zone, since) if since else None
    end = end_in(zone, until) if until else None
    if start and end and start >= end:
        raise NewwordsError(f"the period ends on {until:%Y-%m-%d}, before it begins")
    return start, end


def day_in(zone: tzinfo, when: date | None) -> date | None:
    return instant_in(zone, when).astimezone(zone).date() if when else None
