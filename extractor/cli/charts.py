"""Charts made of block characters."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

_EIGHTHS = " ▏▎▍▌▋▊▉"
_WIDTH = 20
_MAX_ROWS = 31


def bars(values: Sequence[int]) -> list[str]:
    """A bar for each value, to the scale of the largest. Only 0 has none."""
    most = max(1, *values)
    lengths = (-(-value * _WIDTH * 8 // most) for value in values)
    return [("█" * (length // 8) + _EIGHTHS[length % 8]).rstrip() for length in lengths]


def history(days: dict[date, int]) -> str:
    """Documents by day, or by month or year if the days are many."""
    for pattern in ("%Y-%m-%d", "%Y-%m", "%Y"):
        periods: Counter[str] = Counter()
        for day, documents in days.items():
            periods[day.strftime(pattern)] += documents
        if len(periods) <= _MAX_ROWS:
            break
    digits = len(str(max(periods.values())))
    rows = zip(periods.items(), bars(list(periods.values())), strict=True)
    return "\n".join(f"{period}  {count:>{digits}}  {bar}" for (period, count), bar in rows)
