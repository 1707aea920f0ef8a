"""What the shipped background and a user's own know of some words."""

import calendar
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.resources import SHIPPED_MODEL

if TYPE_CHECKING:
    from extractor.background.table import Table

SHIPPED_BACKGROUND = SHIPPED_MODEL / "background.npz"
# A word that other text took up only so many days sooner is new to both.
_SAME_TIME_DAYS = 30


@dataclass(frozen=True)
class BackgroundSettings:
    shipped: bool
    files: tuple[str, ...]


class Uses(NamedTuple):
    """A string's documents in other text, by the last day of a month. They are at least so many."""

    steps: tuple[tuple[date, int], ...] = ()

    @property
    def documents(self) -> int:
        return sum(documents for _, documents in self.steps)

    @property
    def in_use_by(self) -> date | None:
        return min(self.steps)[0] if self.steps else None

    def older_than(self, day: date, days: int = _SAME_TIME_DAYS) -> "Uses":
        """Those that were known so many days before that day."""
        if not self.steps:
            return self
        return Uses(tuple(step for step in self.steps if (day - step[0]).days > days))


UNUSED = Uses()


class Background:
    """The files are read at the first look-up, and again once they have changed."""

    def __init__(self, files: Sequence[Path] = ()) -> None:
        self._files = files

    @classmethod
    def of(cls, settings: Settings) -> Self:
        chosen = settings.section("background", BackgroundSettings)
        files = [SHIPPED_BACKGROUND] * chosen.shipped + [Path(file) for file in chosen.files]
        for file in files:
            _changed_at(file)
        return cls(list(dict.fromkeys(files)))

    def uses(self, words: Iterable[str]) -> dict[str, Uses]:
        """Those of the folded words that it knows. The documents of its files are added up."""
        # Other queries start sooner without numpy.
        from extractor.background.table import STEPS

        added = [step - before for before, step in pairwise((0, *STEPS))]
        found: dict[str, Uses] = {}
        distinct = list(set(words))
        for file in self._files:
            for word, months in _table(file, _changed_at(file)).months_of(distinct):
                steps = tuple(zip(map(_last_day, months), added, strict=False))
                found[word] = Uses(found.get(word, UNUSED).steps + steps)
        return found

    def documents_before(self, day: date) -> int:
        return sum(_table(file, _changed_at(file)).documents_before(day) for file in self._files)


def _changed_at(file: Path) -> int:
    try:
        return file.stat().st_mtime_ns
    except OSError as error:
        raise NewwordsError(f"{file}: cannot read the background: {error.strerror}") from error


@lru_cache(maxsize=8)
def _table(file: Path, changed_at: int) -> "Table":
    from extractor.background.table import Table

    return Table.load(file)


@lru_cache(maxsize=1024)
def _last_day(month_number: int) -> date:
    year, month = month_number // 12, month_number % 12 + 1
    return date(year, month, calendar.monthrange(year, month)[1])
