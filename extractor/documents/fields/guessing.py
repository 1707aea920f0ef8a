"""The records of one input as documents, by the fields that `columns` chooses."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice
from typing import Any, TypeVar

from extractor.documents.fields.columns import SAMPLE_RECORDS, Choice, choose_date, choose_text
from extractor.documents.fields.names import find_fields
from extractor.documents.fields.records import (
    Found,
    Record,
    has_field,
    has_text_field,
    list_names,
    named_text,
    records_in,
    to_document,
)
from extractor.documents.model import (
    CHINESE,
    Document,
    InputSettings,
    Note,
    Refusal,
    Tell,
    Unreadable,
)

T = TypeVar("T")
# A table's row or a JSON value, after its place.
Placed = tuple[str, Any]

UNDATED = "the row has no date, though others have, so the time of arrival is used"

_SAMPLE_CHARACTERS = 2_000_000


def look_ahead(items: Iterable[T], count: int) -> tuple[list[T], Iterator[T]]:
    """The first items, fewer if they are large, and all again. A fault keeps its turn."""
    remaining, first, size = iter(items), [], 0
    try:
        for item in islice(remaining, count):
            first.append(item)
            if (size := size + _size(item)) > _SAMPLE_CHARACTERS:
                break
    except Unreadable as error:
        return first, _failing_after(first, error)
    return first, chain(first, remaining)


def _size(value: Any, depth: int = 0) -> int:
    if isinstance(value, dict | list | tuple) and depth < 4:
        inner = value.values() if isinstance(value, dict) else value
        return sum(_size(each, depth + 1) for each in inner)
    return len(value) if isinstance(value, str) else 1


def _failing_after(items: list[T], error: Unreadable) -> Iterator[T]:
    yield from items
    raise error


def read_records(
    values: Iterable[Placed | Refusal],
    name: str,
    settings: InputSettings,
    tell: Tell | None,
    *,
    is_table: bool = False,
    at_hand: int = SAMPLE_RECORDS,
    guessed: str = "",
) -> Iterator[Document | Refusal]:
    """Without anyone to `tell`, nothing is guessed. `at_hand` values can be had without waiting.

    A table that has no text is refused once, and other records one by one. `guessed` is what
    the caller has to tell.
    """
    first, values = look_ahead(values, min(at_hand, SAMPLE_RECORDS) if tell or is_table else 0)
    sample, text, date = _sample(first, settings, Choice()), Choice(), Choice()
    if tell and not settings.text_field:
        if at_hand < SAMPLE_RECORDS and not any(map(_names_its_text, sample)):
            first, values = look_ahead(values, SAMPLE_RECORDS)
            sample = _sample(first, settings, Choice())
        text = choose_text([found.record for found in sample])
        sample = _sample(first, settings, text)
    if is_table and sample and not any(map(_names_its_text, sample)):
        raise Unreadable(no_text_column(sample[0].record, settings))
    if tell and sample and not settings.date_field and settings.dates != "ignore":
        date = choose_date([found.record for found in sample], settings)
    choices = _describe(text, date, sample, "column" if is_table else "field")
    if (guessed or text.field) and (shared := _shared_id(sample)) and settings.ids == "auto":
        settings = replace(settings, ids="ignore")
        choices.append(f"{shared!r} is no id, since many records share one")
    if tell and (note := "; ".join(filter(None, [guessed, *choices]))):
        tell(Note(name, note, is_warning=bool(text.rival or date.rival)))
    documents = _documents(values, settings, text, date.field)
    yield from _noting_gaps(documents) if is_table else documents


def _documents(
    values: Iterable[Placed | Refusal], settings: InputSettings, text: Choice, date: str | None
) -> Iterator[Document | Refusal]:
    is_usual = not (text.field or settings.text_field)
    for value in values:
        if is_usual and isinstance(value, tuple) and has_text_field(value[1]):
            yield to_document(value[1], value[0], settings, None, date)  # The short way, for speed.
        else:
            for item in _found([value], settings, text):
                yield to_document(*item, likely_date=date) if isinstance(item, Found) else item


def _noting_gaps(rows: Iterable[Document | Refusal]) -> Iterator[Document | Refusal]:
    has_dates = False
    for row in rows:
        if isinstance(row, Document):
            has_dates = has_dates or row.published is not None
            if has_dates and not (row.published or row.warning):
                row.note = row.note or UNDATED
        yield row


def no_text_column(names: Iterable[str], settings: InputSettings) -> str:
    if settings.text_field:
        return f"no column {settings.text_field!r} among {list_names(names)}"
    return f"no column with Chinese prose among {list_names(names)}; name one with --text-field"


def _names_its_text(found: Found) -> bool:
    if found.settings.text_field:
        return has_field(found.record, found.settings.text_field)
    fields = find_fields(tuple(found.record))
    return bool(fields.text or fields.summary)


def _sample(first: list[Placed | Refusal], settings: InputSettings, text: Choice) -> list[Found]:
    found = (item for item in _found(first, settings, text) if isinstance(item, Found))
    return list(islice(found, SAMPLE_RECORDS))


def _found(
    values: Iterable[Placed | Refusal], settings: InputSettings, text: Choice
) -> Iterator[Found | Refusal]:
    for value in values:
        if isinstance(value, Refusal):
            yield value
        elif not text.field:
            yield from records_in(value[1], value[0], settings)
        else:
            for item in records_in(value[1], value[0], settings):
                if isinstance(item, Found) and _applies(text, item.record):
                    yield from records_in(item.record, item.place, _with_text(settings, text.field))
                else:
                    yield item


def _applies(text: Choice, record: Record) -> bool:
    """The first records may have lacked the usual field by chance."""
    is_needed = text.overrules or not CHINESE.search(named_text(record))
    return is_needed and has_field(record, text.field or "")


@lru_cache(maxsize=8)
def _with_text(settings: InputSettings, text: str) -> InputSettings:
    return replace(settings, text_field=text)


def _shared_id(sample: list[Found]) -> str | None:
    """A field that is named like an id, but holds that of the video that all are about, say."""
    names = find_fields(tuple(sample[0].record)).id if sample else ()
    ids = [str(found.record[names[0]]) for found in sample if names and found.record.get(names[0])]
    return names[0] if len(ids) > 2 * len(set(ids)) else None


def _describe(text: Choice, date: Choice, sample: list[Found], field: str) -> list[str]:
    parts = []
    is_usual = bool(text.field and find_fields((text.field,)).summary and not text.rival)
    if text.rival or (text.field and not is_usual):
        name = text.field or next(
            name for found in sample for name in find_fields(tuple(found.record)).text
        )
        doubt = f", but {text.rival!r} has much prose too" if text.rival else ""
        parts.append(f"the text is the {field} {name!r}{doubt} (--text-field names another)")
    if date.field:
        doubt = f", but {date.rival!r} has dates too" if date.rival else ""
        parts.append(f"the date is the {field} {date.field!r}{doubt} (--date-field names another)")
    elif date.rival:
        parts.append(f"cannot read the dates in {date.rival!r}, so the time of arrival is used")
    return parts
