"""A decoded JSON value or table row as documents, whichever producer wrote it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from extractor.documents.fields.dates import parse_date
from extractor.documents.fields.names import Fields, find_fields, plain_name
from extractor.documents.model import CHINESE, Document, InputSettings, Markup, Record, Refusal
from extractor.documents.prose.markup import to_text
from extractor.errors import Unreadable

# The date, or else a warning: a story is worth having even if its date is unreadable.
_Dated = tuple[datetime | None, str | None]
# A record with this field says that its text is free of markup already.
PLAIN_TEXT = {"content_type": "text/plain"}

ROUNDED_ID = "a spreadsheet has rounded the id, so the document is known by its text alone"

_ABSENT: Any = object()
_MAX_WRAPPERS = 8
_MAX_LABEL_LENGTH = 4096
_INNER_VALUES = ("rendered", "value", "text", "content", "html", "name", "href", "$date", "$oid")
# A run names its style in a field of its own, or as its type.
_STYLES = {"bold", "italic", "underline", "marks", "style"}
_RUN_TYPES = _STYLES | {"plain", "strong", "code", "link", "text_link", "a", "at", "mention"}
_NESTED, _RECORDS = {list, dict}, {list, dict, str}
_LIKE_REPLIES = re.compile("(?i)repl(?:y|ies)|comment|children|answers|回[复復覆答]|评论|評論|留言")
_A_REPLY = re.compile("(?i)(?:reply|comment|answer|回[复覆答]|评论|評論)_?(?:text|content|内容)?")
_NO_LABEL = {"", "None", "null", "NULL", "NaN", "nan", "N/A", "\\N"}
_HOST = re.compile(r"https?://(?:[^/?#@]*@)?(?:www\.)?(\[[^/\]]*\]|[^/?#:\s]+)", re.I)
# 4.75E+15, or a number that has been a float and has more digits than a float holds.
_ROUNDED = re.compile(r"\d(?:[.,]\d+[eE]\+?|[eE]\+)\d\d|\d{16,}\.0+")
_SURROGATE = re.compile("[\ud800-\udfff]")


class Found(NamedTuple):
    """A record that is one document, with the settings that apply within it."""

    record: Record
    place: str
    settings: InputSettings


def records_in(
    value: Any, place: str, settings: InputSettings, depth: int = 0
) -> Iterator[Found | Refusal]:
    """The records in a record, a list of records, or a wrapper around either."""
    may_wrap = depth < _MAX_WRAPPERS
    if not settings.text_field and has_text_field(value):
        yield from _with_replies(value, place, settings)
    elif may_wrap and isinstance(value, list) and (not value or _RECORDS & set(map(type, value))):
        for number, item in enumerate(value, 1):
            yield from records_in(item, f"{place}#{number}", settings, depth + 1)
    elif isinstance(value, str) and CHINESE.search(value):
        yield Found({"text": value}, place, settings.without_field_names())
    elif not isinstance(value, dict):
        yield Refusal(place, f"expected a record with a text field, found {_describe(value)}")
    elif not may_wrap:
        yield Found(value, place, settings)
    elif not _named_fields(value, settings) and isinstance(rows := listed(value), list) and rows:
        yield from records_in(rows, place, settings, depth + 1)
    elif (inner := unwrap(value, settings)) is not None:
        yield from records_in(inner, place, settings, depth + 1)
    elif lists := _named_lists(value, settings.text_fields):
        if _named_fields(value, settings):
            yield Found(value, place, settings)
        for path, names in lists.items():
            within = replace(settings, text_field=names)
            yield from records_in(listed(lookup(value, path)), place, within, depth + 1)
    else:
        yield from _with_replies(value, place, settings)


def _with_replies(record: Record, place: str, settings: InputSettings) -> Iterator[Found]:
    yield Found(record, place, settings)
    # Without a text field it is more likely a wrapper, whose list is found by its prose.
    if _named_fields(record, settings) or find_fields(tuple(record)).text:
        for number, (reply, within) in enumerate(_replies(record, settings), 1):
            # A reply's id may hold only in its thread.
            yield Found(reply, f"{place}#{number}", replace(within, ids="ignore"))


def _replies(record: Record, settings: InputSettings) -> Iterator[tuple[Record, InputSettings]]:
    """What is named like replies, or is listed and like `record`. It lends them its date."""
    for name, value in record.items():
        if type(value) not in _NESTED or not value:
            continue
        is_named = _LIKE_REPLIES.search(str(name))
        listed = value if isinstance(value, list) and not are_runs(value) else ()
        for reply in _innermost(value, record) if is_named else listed:
            if is_named or is_alike(reply, record):
                within = settings.without_field_names() if isinstance(reply, str) else settings
                reply = {"text": reply} if isinstance(reply, str) else reply
                if not find_fields(tuple(reply)).published:
                    reply = {n: record[n] for n in find_fields(tuple(record)).published} | reply
                text = _text_in(reply, within)
                if text and (is_named or text not in _text_in(record, settings)):
                    yield reply, within
                yield from _replies(reply, settings)


def _innermost(value: Any, record: Record) -> Iterator[Any]:
    if is_alike(value, record) or has_text_field(value):
        yield value
    elif isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            is_reply = isinstance(name, int) or _A_REPLY.fullmatch(name)
            if is_reply and isinstance(inner, str) and CHINESE.search(inner):
                yield inner
            yield from _innermost(inner, record)


def is_alike(item: Any, record: Record) -> bool:
    return isinstance(item, dict) and len(item.keys() & record.keys()) > max(len(item) / 2, 1)


def _text_in(record: Record, settings: InputSettings) -> str:
    with suppress(Unreadable):
        return _body(record, find_fields(tuple(record)), settings)
    return ""


def _named_fields(record: Record, settings: InputSettings) -> list[str]:
    """Those of the user's text fields that it has."""
    return [name for name in settings.text_fields if lookup(record, name) is not _ABSENT]


def listed(value: Any) -> Any:
    """As a list, the records of an object that has them by id, or as pandas writes a table."""
    if not isinstance(value, dict) or not value:
        return value
    names, rows = value.get("columns"), value.get("data")
    if isinstance(names, list) and isinstance(rows, list) and all(type(r) is list for r in rows):
        return [dict(zip(map(str, names), row, strict=False)) for row in rows]
    if all(str(k).isdecimal() and isinstance(v, dict | list) for k, v in value.items()):
        return list(value.values())
    first = next(iter(value.values()))
    if not all(isinstance(each, dict) and each.keys() == first.keys() for each in value.values()):
        return value
    if first and all(str(key).isdecimal() for key in first):
        return [{name: column[key] for name, column in value.items()} for key in first]
    return list(value.values()) if len(value) > 2 else value


def has_field(record: Record, path: str) -> bool:
    return lookup(record, path) is not _ABSENT or bool(_named_lists(record, [path]))


def is_flat_with_text(value: Any) -> bool:
    return has_text_field(value) and _NESTED.isdisjoint(map(type, value.values()))


def has_text_field(value: Any) -> bool:
    names = find_fields(tuple(value)).text if isinstance(value, dict) else ()
    return bool(names) and isinstance(value[names[0]], str)


def _named_lists(record: Record, fields: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """The path of each list of records that dotted names lead into, with the rest of the names."""
    lists: dict[str, tuple[str, ...]] = {}
    for field in fields:
        path = field
        while path := path.rpartition(".")[0]:
            if isinstance(listed(lookup(record, path)), list):
                lists[path] = *lists.get(path, ()), field[len(path) + 1 :]
                break
    return lists


def unwrap(record: Record, settings: InputSettings) -> Any:
    """What the record is wrapped around, or None if it is a document itself."""
    fields = find_fields(tuple(record))
    if not fields.wrapper or _named_fields(record, settings):
        return None
    if not settings.text_field and any(isinstance(record[name], str) for name in fields.text):
        return None
    for name in fields.wrapper:
        inner = record[name]
        if not inner and _has_longer_text(record, fields, ""):
            continue  # More likely a story with an empty list on the side than an empty feed.
        if isinstance(inner, dict | list) or (name == "payload" and isinstance(inner, str)):
            return inner
    return None


def to_document(
    record: Record,
    place: str,
    settings: InputSettings,
    markup: Markup | None = None,
    likely_date: str | None = None,
) -> Document | Refusal:
    """`likely_date` is a field that was seen to hold dates."""
    try:
        document = _build(record, place, settings, markup or settings.markup)
    except Unreadable as error:
        return Refusal(place, str(error))
    if likely_date and (value := lookup(record, likely_date)) is not _ABSENT:
        try:
            document.published, document.warning = _first_date([value], settings)
        except Unreadable as error:  # A guess costs no document.
            document.warning = f"{error}, or the time of arrival is used"
    return document


def _build(record: Record, place: str, settings: InputSettings, markup: Markup) -> Document:
    fields = find_fields(tuple(record))
    if "content_type" in record and _is_plain(record):
        markup = "none"
    text = to_text(_encodable(_body(record, fields, settings)), markup, settings)
    title = to_text(_first(record, fields.title) or "", markup, settings) if fields.title else ""
    if len(title) + len(text) > settings.max_document_length:
        raise Unreadable(settings.past("max_document_length", "the document"))
    if not (settings.keep_empty or title or text.strip()):
        raise Unreadable("the text is empty")

    url = _label(record, fields.url) if fields.url else None
    source = _label(record, fields.source) if fields.source else None
    if source and "://" in source and (host := host_of(source)):
        url, source = url or source, host
    source = source or settings.source or (url and host_of(url))
    published, warning = _date(record, fields, settings)
    given_id = _label(record, fields.id) if fields.id and settings.ids != "ignore" else None
    document = Document(text, given_id, title, url, source, published, place, warning)
    document.verbatim = settings.markup == "none"
    if document.id and _ROUNDED.fullmatch(document.id):
        document.id, document.note = None, ROUNDED_ID
    if "occasion" in record and _is_plain(record):
        document.occasion = _label(record, ("occasion",))
    elif settings.repeats == "count":
        document.occasion = document.id
    return document


def _is_plain(record: Record) -> bool:
    return record.get("content_type") == PLAIN_TEXT["content_type"]


def host_of(url: str) -> str | None:
    found = _HOST.match(url)
    return found[1].lower() if found else None


def _body(record: Record, fields: Fields, settings: InputSettings) -> str:
    if settings.text_field:
        if named := _named_fields(record, settings):
            return "\n".join(filter(None, (as_text(lookup(record, name), name) for name in named)))
        # What `produce` wrote is readable whatever --text-field says about other producers.
        if not _is_plain(record):
            missing = list_names(settings.text_fields)
            raise Unreadable(f"no field {missing} among {list_names(record)}")
    blank = ""
    for name in fields.text:
        text = record[name]
        text = text if isinstance(text, str) else as_text(text, name)
        if text and not text.isspace():
            return text
        blank = blank or text
    summary = _first(record, fields.summary) or ""
    if not fields.text and (not fields.summary or _has_longer_text(record, fields, summary)):
        raise Unreadable(f"no text field among {list_names(record)}; name it with --text-field")
    return summary or blank


def _has_longer_text(record: Record, fields: Fields, summary: str) -> bool:
    """Whether a field of unknown name looks more like the story than the summary does."""
    known = {name for names in fields for name in names}
    return any(
        isinstance(value, str) and len(value) > len(summary) and CHINESE.search(value)
        for name, value in record.items()
        if name not in known
    )


def named_text(record: Record) -> str:
    """What the fields with the usual names of a text hold, if anything."""
    with suppress(Unreadable):
        texts = (as_text(record[name], name) for name in find_fields(tuple(record)).text)
        return next(filter(str.strip, texts), "")
    return ""


def as_text(value: Any, name: str) -> str:
    if isinstance(value, str):
        return value
    items = value if isinstance(value, list) else [value]
    parts = [_inner(item) for item in items]
    if not all(isinstance(part, str | None) for part in parts):
        raise Unreadable(f"the field {name!r} holds {_describe(value)}, not text")
    return ("" if are_runs(items) else "\n").join(filter(None, parts))


def are_runs(items: list[Any]) -> bool:
    """Whether they are the differently styled pieces of one text, rather than its paragraphs."""
    boxes = [item for item in items if isinstance(item, dict)]
    if boxes and any(isinstance(item, str) for item in items):
        return True
    return any(
        not _STYLES.isdisjoint(box) or str(box.get("type", box.get("tag"))) in _RUN_TYPES
        for box in boxes
        if "text" in box
        and len(box) <= 4
        and not ((own := find_fields(tuple(box))).id or own.published)
    )


def _inner(value: Any) -> Any:
    """The value itself, out of a one-item list or a box such as {"rendered": value}."""
    if isinstance(value, list) and value:
        value = value[0]
    if isinstance(value, dict):
        return next((value[name] for name in _INNER_VALUES if name in value), value)
    return value


def _first(record: Record, names: Iterable[str]) -> str | None:
    for name in names:
        value = record[name]
        if not isinstance(value, str):
            value = _inner(value)
            if type(value) not in (str, int, float):
                continue
        if (text := str(value).strip()) not in _NO_LABEL:
            return _encodable(text)
    return None


def _label(record: Record, names: tuple[str, ...]) -> str | None:
    label = _first(record, names)
    if label and len(label) > _MAX_LABEL_LENGTH:
        raise Unreadable(f"the field {names[0]!r} has more than {_MAX_LABEL_LENGTH:,} characters")
    return label


def _date(record: Record, fields: Fields, settings: InputSettings) -> _Dated:
    if settings.dates == "ignore" or not (fields.published or settings.date_field):
        return None, None
    values: Iterable[Any] = map(record.__getitem__, fields.published)
    if settings.date_field:
        if (named := lookup(record, settings.date_field)) is not _ABSENT:
            values = [named]
        elif not _is_plain(record):
            return None, f"no field {settings.date_field!r}, so the time of arrival is used"
    return _first_date(values, settings)


def _first_date(values: Iterable[Any], settings: InputSettings) -> _Dated:
    warning = None
    for value in values:
        try:
            if moment := parse_date(value if isinstance(value, str) else _inner(value), settings):
                return moment, None
        except ValueError:
            warning = f"cannot read the date {_describe(value)}, so the time of arrival is used"
    return None, warning


def lookup(record: Any, path: str) -> Any:
    """The field that a user named; dots lead into nested records."""
    if not isinstance(record, dict):
        return _ABSENT
    if path in record:
        return record[path]
    wanted = plain_name(path)
    for name, value in record.items():
        if plain_name(name) == wanted:
            return value
    parent, dot, rest = path.partition(".")
    return lookup(lookup(record, parent), rest) if dot else _ABSENT


def _encodable(text: str) -> str:
    """JSON can hold half of a surrogate pair, as when a producer cuts an emoji in two."""
    try:
        text.encode("utf-16")  # The quickest check there is.
    except UnicodeEncodeError:
        return _SURROGATE.sub("\ufffd", text)
    return text


def list_names(names: Iterable[str]) -> str:
    listed = [f"{name[:30]!r}" for name in names]
    return ", ".join(listed[:12]) + (", ..." if len(listed) > 12 else "") or "no fields"


def _describe(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a record" if isinstance(value, dict) else "a list"
    return "null" if value is None else f"{value!r:.60}"
