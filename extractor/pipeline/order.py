"""Notices an archive that is read newest first."""

import logging
from collections.abc import Sequence
from datetime import date

from extractor.documents import Document

log = logging.getLogger(__name__)

# One item in so many is looked at.
_ONE_IN = 8
# The dates must fall so often, so many times as often as they rise, and by so many days in all.
_FALLS, _FALLS_A_RISE, _DAYS = 10, 4, 30


class DateOrder:
    """For one run. It warns once."""

    def __init__(self) -> None:
        self._latest = self._last = date.min
        self._falls = self._rises = 0
        self._has_warned = False

    def watch(self, items: Sequence[object]) -> None:
        for item in items[::_ONE_IN]:
            if isinstance(item, Document) and item.published:
                day = item.published.date()
                self._falls += day < self._last
                self._rises += day > self._last
                self._latest, self._last = max(self._latest, day), day
        falls_mostly = self._falls >= max(_FALLS, _FALLS_A_RISE * self._rises)
        if falls_mostly and (self._latest - self._last).days > _DAYS and not self._has_warned:
            self._has_warned = True
            log.warning(
                "the documents come newest first (%s, then %s), so words are accepted under dates "
                "that are too late, and fewer are listed as emerging. For true dates, read them "
                "oldest first into a new lexicon; `tac` reverses a file of JSON Lines",
                self._latest,
                self._last,
                extra={"event": "newest_first"},
            )
