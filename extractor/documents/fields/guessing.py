"""The records of one input as documents, by the fields that `columns` chooses."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

from extractor.documents.fields import records
from extractor.documents.fields.columns import SAMPLE_RECORDS, Choice, choose_date, choose_text
from extractor.documents.fields.names import find_fields
from extractor.documents.fields.records import Found, to_document
from extractor.documents.model import CHINESE, Document, InputSettings, Items, Note, Refusal, Tell
from extractor.errors import Unreadable

T = TypeVar("T")
# A table's row or a JSON value, after its place.
Placed = tuple[str, Any]

_SAMPLE_CHARACTERS = 2_000_000
_ZEROS_AFTER_15_DIGITS = re.compile(r"\d{15}0+")
_MOST_REMEMBERED = 1_000_000


def look_ahead(items: Iterable[T], count: int) -> tuple[list[T], Iterator[T]]:
    """The first items, fewer if they are large, and all again. A fault keeps its turn."""
    remaining, first, size = iter(items), [], 0
    try:
        for item in islice(remaining, count):
            first.append(item)
            if (size := size + len(repr(item))) > _SAMPLE_CHARACTERS:
                break
    except Unreadable as error:
        return first, failing_after(first, error)
    return first, chain(first, remaining)


def failing_after(items: list[T], error: Unreadable) -> Iterator[T]:
    yield from items
    raise error


class Layout(NamedTuple):
    """All that is guessed about the records of one input. As a string, what the user is told."""

    noun: str = "field"
    element: str | None = None
    """In XML, the element that is a record."""
    text: Choice = Choice()
    date: Choice = Choice()
    usual_text: str | None = None
    """The field that is read by its name, if `text` has only a rival."""
    shared_id: str | None = None
    """It is named like an id, but holds that of the video that all are about, say."""

    def __str__(self) -> str:
        text, date, parts = self.text, self.date, []
        if self.element:
            parts.append(f"each <{self.element}> is a document (--text-field names another)")
        if text.is_each_value:
            parts.append("each value with Chinese is a document (--text-field names one field)")
        elif text.rival or (text.field and not find_fields((text.field,)).summary):
            doubt = f", but {text.rival!r} has much prose too" if text.rival else ""
            name = f"{self.noun} {text.field or self.usual_text!r}"
            parts.append(f"the text is the {name}{doubt} (--text-field names another)")
        if date.field:
            doubt = f", but {date.rival!r} has dates too" if date.rival else ""
            name = f"{self.noun} {date.field!r}"
            parts.append(f"the date is the {name}{doubt} (--date-field names another)")
        elif date.rival:
            parts.append(f"cannot read the dates in {date.rival!r}, so the time of arrival is used")
        if self.shared_id:
            parts.append(f"{self.shared_id!r} is no id, since many records share one")
        return "; ".join(parts)


def read_records(
    values: Iterable[Placed | Refusal],
    name: str,
    settings: InputSettings,
    tell: Tell | None,
    *,
    is_table: bool = False,
    at_hand: int = SAMPLE_RECORDS,
    element: str | None = None,
) -> Items:
    """Without anyone to `tell`, nothing is guessed. `at_hand` values can be had without waiting."""
    layout = Layout()
    if tell or is_table:
        first, values = look_ahead(values, min(at_hand, SAMPLE_RECORDS))
        sample = _sample(first, settings, Choice())
        if tell and not settings.text_field and not any(map(_names_its_text, sample)):
            first, values = look_ahead(values, SAMPLE_RECORDS)
        if tell:
            layout = guess_layout(first, settings, is_table, element)
            sample = _sample(first, settings, layout.text) if layout.text.field else sample
        _check_names(sample, name, settings, tell, is_table)
    if tell and (note := str(layout)):
        tell(Note(name, note, is_warning=bool(layout.text.rival or layout.date.rival)))
    settings = replace(settings, ids="ignore") if layout.shared_id else settings
    yield from _documents(values, settings, layout.text, layout.date.field)


def guess_layout(
    first: list[Placed | Refusal], settings: InputSettings, is_table: bool, element: str | None
) -> Layout:
    sample = [found.record for found in _sample(first, settings, Choice())]
    text = Choice() if settings.text_field else choose_text(sample, is_table=is_table)
    if text.field and len(first) == len(sample) == 1 and isinstance(first[0], tuple):
        # A group of a program's strings may be named like a wrapper, such as `items`.
        whole = choose_text([{"all": first[0][1]}], is_table=is_table)
        text = whole if whole.is_each_value else text
    if text.field or text.is_each_value:
        sample = [found.record for found in _sample(first, settings, text)]
    needs_date = sample and not settings.date_field and settings.dates != "ignore"
    date = choose_date(sample, settings) if needs_date else Choice()
    usual_text = next((name for each in sample for name in find_fields(tuple(each)).text), None)
    shared_id = None
    if (element or text.field) and sample and settings.ids == "auto":
        for name in find_fields(tuple(sample[0])).id[:1]:
            ids = [str(record[name]) for record in sample if record.get(name)]
            shared_id = name if len(ids) > 2 * len(set(ids)) else None
    return Layout("column" if is_table else "field", element, text, date, usual_text, shared_id)


def _check_names(
    sample: list[Found], name: str, settings: InputSettings, tell: Tell | None, is_table: bool
) -> None:
    """A table that has no text is refused once, and other records one by one."""
    if is_table and sample and not any(map(_names_its_text, sample)):
        raise Unreadable(no_text_column(sample[0].record, settings))
    for field in settings.text_fields if len(settings.text_fields) > 1 and sample else ():
        if tell and not any(
            f.settings != settings or records.has_field(f.record, field) for f in sample
        ):
            tell(
                Note(name, f"no field {field!r} among {records.list_names(sample[0].record)}", True)
            )


def _documents(
    values: Iterable[Placed | Refusal], settings: InputSettings, text: Choice, date: str | None
) -> Items:
    is_usual = not (text.field or text.is_each_value or settings.text_field)
    for value in values:
        if is_usual and isinstance(value, tuple) and records.is_flat_with_text(value[1]):
            yield to_document(value[1], value[0], settings, None, date)  # The short way, for speed.
        else:
            for item in _found([value], settings, text):
                yield to_document(*item, likely_date=date) if isinstance(item, Found) else item


def read_sheet(
    rows: Iterable[Placed | Refusal], name: str, settings: InputSettings, tell: Tell | None
) -> Items:
    """For a table from a spreadsheet, which turns the digits after the 15th into zeros.

    A true id can end so too, so such an id is dropped only when it comes again in the table.
    """
    seen: set[str] = set()
    for item in read_records(rows, name, settings, tell, is_table=True):
        if isinstance(item, Document) and item.id and _ZEROS_AFTER_15_DIGITS.fullmatch(item.id):
            if item.id in seen or len(seen) >= _MOST_REMEMBERED:
                item.id, item.occasion, item.note = None, None, records.ROUNDED_ID
            else:
                seen.add(item.id)
        yield item


def no_text_column(names: Iterable[str], settings: InputSettings) -> str:
    among = f"among {records.list_names(names)}"
    if settings.text_field:
        return f"no column {records.list_names(settings.text_fields)} {among}"
    return f"no column with Chinese prose {among}; name one with --text-field"


def _names_its_text(found: Found) -> bool:
    if found.settings.text_field:
        return any(records.has_field(found.record, name) for name in found.settings.text_fields)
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
        elif text.is_each_value:
            for number, each in enumerate(_strings(value[1]), 1):
                yield Found({"text": each}, f"{value[0]}#{number}", settings.without_field_names())
        elif not text.field:
            yield from records.records_in(value[1], value[0], settings)
        else:
            for item in records.records_in(value[1], value[0], settings):
                if isinstance(item, Found) and _applies(text, item.record):
                    yield from records.records_in(
                        item.record, item.place, _with_text(settings, text.field)
                    )
                else:
                    yield item


def _applies(text: Choice, record: dict[str, Any]) -> bool:
    """The first records may have lacked the usual field by chance."""
    is_needed = text.overrules or not CHINESE.search(records.named_text(record))
    return is_needed and records.has_field(record, text.field or "")


@lru_cache(maxsize=8)
def _with_text(settings: InputSettings, text: str) -> InputSettings:
    return replace(settings, text_field=text)


def _strings(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _strings(inner)
    elif isinstance(value, str) and CHINESE.search(value):
        yield value
