"""Tells from the first records of an input which field has the text, and which the date."""

import re
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

from extractor.documents.fields.dates import parse_date
from extractor.documents.fields.names import find_fields, plain_name
from extractor.documents.fields.records import are_runs, as_text, is_alike, listed, named_text
from extractor.documents.model import CHINESE, InputSettings, Record
from extractor.errors import Unreadable

SAMPLE_RECORDS = 200

# Of a longer value, only the start is looked at.
_LOOKED_AT = 2000
_DEEPEST = 8
_SHORTEST_PROSE = 5
_FEWEST_KEYS = 4
_PUNCTUATION = re.compile("[，。！？]")
_HAN_RUN = re.compile(f"{CHINESE.pattern}+")

# A name only tips the scales. Its end says what a field is: 用户评论 is text, 评论用户 is not.
_LIKE_TEXT = re.compile(r"(?:text|content|comment|review|body|内容|正文|评论|评价|弹幕)s?$")
_LIKE_A_LABEL = re.compile(
    r"(?:user|author|member|name|address|tags|keywords?|用户|作者|名|称|地址|单位|标签|关键词)(?:\.|$)"
)
_LIKE_A_DATE = re.compile(r"date|time|(?:ed|\b)at$|ts$|时间|日期")
_LIKE_AN_ID = re.compile(r"(?:id|no|num|number|count|qq|号|码|数|量)$")
_NOT_OF_THE_TEXT = re.compile("birth|regist|expir|deadline|生日|出生|注册|截止|到期")
_LATER_THAN_THE_TEXT = re.compile("crawl|scrap|fetch|download|updat|modif|edit|[爬抓]取|采集|更新")
_NUMBER = re.compile(r"[\d.]+(?<!\.\d\d\.\d\d)")
_YEAR_2001 = 10**9


class Choice(NamedTuple):
    field: str | None = None
    """None if the usual names decide."""
    rival: str | None = None
    """Another field that might be meant."""
    overrules: bool = False
    """Whether it holds even for a record that has Chinese under a usual name."""
    is_each_value: bool = False
    """Whether the names are no fields, but the keys of texts, as in a program's strings."""


def prose_in(values: Iterable[str], *, shortest: int = _SHORTEST_PROSE) -> float:
    """The Chinese characters of the distinct values. Labels, and values that repeat, count less."""
    filled = [value for value in values if value.strip()]
    distinct, total = set(filled), 0.0
    for value in distinct:
        count = sum(map(len, _HAN_RUN.findall(value, 0, _LOOKED_AT)))
        total += count if _PUNCTUATION.search(value) else max(count - shortest + 1, 0)
    return total and total * (len(distinct) / len(filled)) ** 0.5


def choose_text(records: list[Record], *, is_table: bool) -> Choice:
    columns = {
        path: [value for value in values if isinstance(value, str)]
        for path, values in _columns(records, into_lists=True).items()
    }
    fields = find_fields(tuple(dict.fromkeys(chain.from_iterable(records))))
    named = [text for text in map(named_text, records) if text.strip()]
    if not is_table and _are_keys(columns, len(records), _FEWEST_KEYS * (5 if named else 1)):
        return Choice(is_each_value=True)
    # What is read anyway is no rival.
    read = (*fields.text, *fields.title, *fields.summary) if named else ()
    scores = {
        path: _score(path, values)
        for path, values in columns.items()
        if path.partition(".")[0] not in read
    }
    best = max(scores, key=scores.__getitem__, default="")
    if not scores.get(best):
        return Choice()
    if named:
        own = prose_in(named, shortest=1)
        could_be = [_may_be_the_text(each, len(records)) for each in (named, columns[best])]
        if scores[best] > 3 * own and could_be == [False, True]:
            return Choice(best, overrules=sum(map(bool, map(CHINESE.search, named))) > 3)
        return Choice(rival=best if prose_in(columns[best]) > 3 * own else None)
    if best in fields.title and any(any(columns.get(name, ())) for name in fields.summary):
        best = next(name for name in fields.summary if any(columns.get(name, ())))
    taken = set(columns[best])
    others = {
        path: prose_in(value for value in columns[path] if value not in taken)
        for path in scores
        if path not in fields.title and not _LIKE_A_LABEL.search(plain_name(path))
    }
    rival = max(others, key=others.__getitem__, default="")
    is_close = others.get(rival, 0) > 0.4 * prose_in(columns[best], shortest=1)
    return Choice(best, rival if is_close else None)


def _are_keys(columns: dict[str, list[str]], records: int, fewest: int) -> bool:
    """Whether most of the Chinese is under names that come only once, and no story stands out."""
    most = max(len(columns) // 2, 1) if records == 1 else 1  # A key may list a few lines.
    once = [prose_in(values, shortest=1) for values in columns.values() if len(values) <= most]
    if sum(map(bool, once)) < fewest:
        return False
    prose, chinese = ([prose_in(each, shortest=n) for each in columns.values()] for n in (5, 1))
    return 2 * sum(once) > sum(chinese) and 2 * max(prose) <= sum(prose)


def _score(path: str, values: list[str]) -> float:
    name, usual = plain_name(path), find_fields((path.rpartition(".")[2],))
    if _LIKE_A_LABEL.search(name) or usual.source or usual.url or usual.published:
        return prose_in(values) / 8
    if usual.text:
        return 3 * prose_in(values, shortest=1)
    if usual.summary or _LIKE_TEXT.search(name):
        return 2 * prose_in(values, shortest=1)
    return prose_in(values) / (2 if usual.title else 1)


def _may_be_the_text(values: list[str], records: int) -> bool:
    """Not if they are categories, have no Chinese, or stand in hardly any record."""
    filled = list(filter(str.strip, values))
    is_varied = len(set(filled)) > min(len(filled) / 2, 2 * len(filled) ** 0.5)
    return is_varied and len(filled) > records / 20 and any(map(CHINESE.search, filled))


def choose_date(records: list[Record], settings: InputSettings) -> Choice:
    """Without a `field`, the `rival` is named like a date and holds none that can be read."""
    settings = replace(settings, dates="ymd") if settings.dates == "auto" else settings
    usual = find_fields(tuple(dict.fromkeys(chain.from_iterable(records)))).published
    given = [record[name] for record in records for name in usual if record.get(name)]
    if usual and (not given or not all(isinstance(each, str | int | float) for each in given)):
        return Choice()
    if any(_moment(value, settings) for value in given):
        return Choice()
    ranks, unreadable = {}, None
    for path, values in _columns(records, into_lists=False).items():
        name = plain_name(path)
        texts = [text for value in values if (text := str(value).strip()) not in ("", "0")]
        if not texts or _NOT_OF_THE_TEXT.search(name) or _LIKE_A_LABEL.search(name):
            continue
        is_named = bool(_LIKE_A_DATE.search(name))
        if _holds_dates(name, texts, settings):
            is_later = bool(_LATER_THAN_THE_TEXT.search(name))
            is_full = 2 * len(texts) > len(records)
            ranks[path] = not is_later, is_full, -path.count("."), is_named
        elif is_named and not usual and re.search(r"\d[-/月]\d|\d.{1,3}前", texts[0][:20]):
            unreadable = unreadable or path
    if not ranks:
        return Choice(rival=unreadable)
    best, *others = sorted(ranks, key=ranks.__getitem__, reverse=True)
    return Choice(best, others[0] if others and ranks[others[0]] == ranks[best] else None)


def _holds_dates(name: str, texts: list[str], settings: InputSettings) -> bool:
    if not any(_moment(text, settings) for text in texts[:20]):
        return False
    moments = [moment for text in texts if (moment := _moment(text, settings))]
    if not all(map(_NUMBER.fullmatch, texts)):
        return 2 * len(moments) > len(texts) and not re.search("version|版本", name)
    # Ids and counts can pass for dates, so numbers need a name or must all be recent.
    if _LIKE_AN_ID.search(name) or len(moments) < len(texts):
        return False
    if _LIKE_A_DATE.search(name):
        return True
    are_recent = all(_YEAR_2001 < moment < time.time() for moment in moments)
    return are_recent and len(set(texts)) > 2 and {len(text) for text in texts} <= {8, 10, 13, 14}


def _moment(value: Any, settings: InputSettings) -> float | None:
    try:
        moment = parse_date(value, settings)
    except Unreadable:
        return _YEAR_2001  # A date, though the order of its parts is open.
    except ValueError:
        return None
    return moment.timestamp() if moment else None


def is_date(text: str) -> bool:
    return _moment(text, InputSettings()) is not None


def _columns(records: list[Record], *, into_lists: bool) -> dict[str, list[Any]]:
    """The values of each field, by the dotted name that --text-field takes."""
    columns = defaultdict(list)
    for record in records:
        for path, value in _leaves(record, (), into_lists):
            columns[".".join(path)].append(value)
    return columns


def _leaves(value: Any, path: tuple[str, ...], into_lists: bool) -> Iterator[tuple[Any, Any]]:
    value = listed(value) if path else value
    if isinstance(value, str | int | float):
        yield path, value
    elif isinstance(value, dict) and len(path) < _DEEPEST:
        for name, inner in islice(value.items(), 1000):
            is_thread = isinstance(inner, list) and inner and is_alike(inner[0], value)
            for leaf, text in _leaves(inner, (*path, str(name)), into_lists):
                # A reply's field is counted with the same field of its record.
                rest = leaf[len(path) + 1 :]
                yield (*path, *rest) if is_thread and rest and rest[0] in value else leaf, text
    elif isinstance(value, list) and into_lists:
        if are_runs(value):
            with suppress(Unreadable):
                yield path, as_text(value, "")
        else:
            for item in value[:SAMPLE_RECORDS]:
                if not isinstance(item, list):
                    yield from _leaves(item, path, into_lists)
