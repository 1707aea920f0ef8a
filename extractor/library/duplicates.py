"""Ids that start again, and texts that come again without being copies."""

from collections import Counter
from itertools import chain, groupby, islice

from extractor.documents.fields.guessing import look_ahead
from extractor.documents.model import Document, InputSettings, Items, Note, Tell

_MOST_REMEMBERED = 1_000_000
_IDS_COMPARED = 50
_RESTARTED = "its ids stand for other texts in an earlier table, so only the text tells a duplicate"


def to_be_counted(items: Items, settings: InputSettings, tell: Tell) -> Items:
    """The documents of one run, such that only true copies are taken for duplicates."""
    items = _without_restarted_ids(items, tell)
    return _with_repeats_numbered(items) if settings.repeats == "count" else items


def _without_restarted_ids(items: Items, tell: Tell) -> Items:
    """Drops the ids of a sheet or file that numbers its rows anew.

    An edited story keeps its id too, but then most of its neighbours keep their texts.
    """
    earlier: dict[str, dict[str | None, int]] = {}  # The texts' hashes, by id and source.
    for name, rows in groupby(items, lambda item: item.place.rpartition(":")[0]):
        first = next(rows)
        # Nothing is held back without need, so that a pipe flows.
        may_restart = isinstance(first, Document) and first.id in earlier
        ahead, table = look_ahead(chain([first], rows), _IDS_COMPARED * may_restart)  # noqa: B031
        are_same = [
            text == hash(item.text)
            for item in ahead
            if isinstance(item, Document)
            and (text := earlier.get(item.id or "", {}).get(item.source)) is not None
        ]
        if restarts := are_same.count(False) > max(are_same.count(True), 1):
            tell(Note(name, _RESTARTED))
        for item in islice(table, None if restarts else _IDS_COMPARED):
            if isinstance(item, Document) and item.id:
                if restarts:
                    item.id = item.occasion = None
                elif len(earlier) < _MOST_REMEMBERED // 10:
                    earlier.setdefault(item.id, {}).setdefault(item.source, hash(item.text))
            yield item
        yield from table


def _with_repeats_numbered(items: Items) -> Items:
    """Tells apart equal texts without ids, in the same way each time that they are read."""
    counts: Counter[int] = Counter()
    for item in items:
        if isinstance(item, Document) and not item.id:
            key = hash(item.title_and_text)
            if counts[key]:
                item.occasion = f"{item.published and item.published.timestamp()} {counts[key]}"
            if counts[key] or len(counts) < _MOST_REMEMBERED:
                counts[key] += 1
        yield item
