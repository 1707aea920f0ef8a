"""A day or a time as users write it in a filter, on the command line and in the API."""

from datetime import datetime, timedelta


def parse_moment(text: str) -> datetime:
    try:
        if text.endswith("d") and text[:-1].isdecimal():
            return datetime.now().astimezone() - timedelta(days=int(text[:-1]))
        return datetime.fromisoformat(text + "-01" if len(text) == len("2024-03") else text)
    except (ValueError, OverflowError):
        raise ValueError(
            f"{text!r} is no date; write it like 2024-03-05, 2024-03-05T08:00 or 7d (days ago)"
        ) from None
