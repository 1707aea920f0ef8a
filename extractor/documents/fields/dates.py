"""Dates as producers and spreadsheets write them."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from extractor.documents.model import Dates, InputSettings
from extractor.errors import Unreadable
from extractor.folding import visible

_YEARS = range(1800, 2200)
_LONGEST = 100
_TYPES = str, int, float
_MISSING = {"", "none", "null", "nan", "nat", "n/a", "na", "\\n", "-", "0", "无", "未知"}
_MISSING_PREFIXES = ("0000-00-00", "0001-01-01")

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    spelling: number
    for number, name in enumerate(_MONTHS.split(), 1)
    for spelling in (name, name[:3], name[:4], f"{number}月", f"{number:02}月")
}
_ZONE_HOURS = {
    **{"z": 0, "ut": 0, "utc": 0, "gmt": 0, "hkt": 8, "sgt": 8, "jst": 9, "kst": 9, "北京时间": 8},
    **{"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"cet": 1, "cest": 2, "bst": 1},
}
_CHINESE_DIGITS = str.maketrans("〇○零一二三四五六七八九", "000123456789")
_CHINESE_NUMBER = re.compile("[〇○零一二三四五六七八九十]+(?=[年月日号號时時点點分秒])")
_WEEKDAY = re.compile(
    r"\(?(?:(?:星期|周|週)[一二三四五六日天]|\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?)\)?"
)
_LABEL = re.compile(r"^[\u4e00-\u9fff]{0,4}(?:时间|時間|日期|于|於):?")
_TIME = re.compile(
    r"(?P<before>上午|下午|凌晨|早上|中午|晚上)?\s*(?:(?<=\d)t|\bat )?(?<![\d+:])(?P<hour>\d{1,2})"
    r"(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?)(?:[.,]\d+)?)?"
    r"|[时時点點](?:(?P<minute_zh>\d\d?)分?(?:(?P<second_zh>\d\d?)秒)?)?)"
    r"\s*(?P<after>[ap]\.?m\b\.?)?"
    r"\s*(?:(?:gmt|utc)?\s*(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?!\d)"
    r"(?:\s*(?:\(.*\)|\[.*\]|[a-z]{3,4}$))?"
    rf"|(?P<zone>(?:{'|'.join(_ZONE_HOURS)}|cst)\b))?"
)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年 ] ?(\d\d?) ?[-/.月 ] ?(\d\d?) ?[日号號]?")
_REPUBLIC = re.compile(r"(?:中[华華])?民[国國] ?(\d{1,3})(?= ?年)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)")
_DAY_MONTH = re.compile(r"(\d\d?)(?:st|nd|rd|th)?[-. ]+([a-z]+|\d\d?月)[-. ]+(\d{4}|\d\d)")
_MONTH_DAY = re.compile(r"([a-z]+|\d\d?月)[. ]+(\d\d?)(?:st|nd|rd|th)? (\d{4})")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?")
# From 1982 on; a smaller number could as well count days from 1970.
_SPREADSHEET_DAYS = re.compile(r"[345]\d{4}(?:\.\d+)?")
_EPOCH = re.compile(r"\d{9,19}(?:\.\d+)?|\d\.\d{6,}e\+?\d\d?")


def parse_date(value: object, settings: InputSettings) -> datetime | None:
    """The moment that `value` names, or None if it stands for a missing date.

    Raises ValueError for what is no date, and Unreadable for what could be either of two.
    """
    if value is None:
        return None
    if not isinstance(value, _TYPES):
        raise ValueError("not a date")
    return _from_text(str(value), settings.dates, settings.timezone)


@lru_cache(maxsize=64)  # Neighbours in a feed often have the same date.
def _from_text(text: str, order: Dates, zone: str) -> datetime | None:
    if len(text := text.strip()) > _LONGEST:
        raise ValueError("not a date")
    if text.lower() in _MISSING or text.startswith(_MISSING_PREFIXES):
        return None
    moment = None
    if text[4:5] == "-" or text[8:9] == "T":
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
    if moment is None:
        text = unicodedata.normalize("NFKC", visible(text)).lower()
        moment = _from_number(text) or _from_words(text, order)
    if moment.year not in _YEARS:
        raise ValueError("an impossible year")
    return moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(zone))


def _from_number(text: str) -> datetime | None:
    # Ten digits are always epoch seconds, so the compact form has 8, 12 or 14.
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = map(int, compact.groups("0"))
        return datetime(year, month, day, hour, minute, second)
    if _SPREADSHEET_DAYS.fullmatch(text):
        return datetime(1899, 12, 30) + timedelta(seconds=round(float(text) * 86_400))
    if not _EPOCH.fullmatch(text):
        return None
    seconds = float(text)
    while seconds >= 1e11:  # Milliseconds, microseconds or nanoseconds.
        seconds /= 1000
    return datetime.fromtimestamp(seconds, UTC)


def _from_words(original: str, order: Dates) -> datetime:
    text = _LABEL.sub("", _WEEKDAY.sub(" ", original))
    text = _CHINESE_NUMBER.sub(_arabic, text)
    text = _REPUBLIC.sub(lambda match: str(int(match[1]) + 1911), text)
    time = _TIME.search(text)
    if time:
        text = f"{text[: time.start()]} {text[time.end() :]}"
    day = datetime(*_calendar_day(" ".join(text.replace(",", " ").split()), order))
    if not time:
        return day
    hour, half = int(time["hour"]), time["before"] or time["after"] or ""
    if half.startswith(("p", "下", "晚")) or (half == "中午" and hour < 3):
        hour = hour % 12 + 12
    elif half.startswith(("a", "上", "凌")):
        hour %= 12
    minute = int(time["minute"] or time["minute_zh"] or 0)
    second = min(int(time["second"] or time["second_zh"] or 0), 59)
    return day.replace(hour=hour, minute=minute, second=second, tzinfo=_zone(time))


def _arabic(number: re.Match[str]) -> str:
    tens, ten, ones = number[0].translate(_CHINESE_DIGITS).partition("十")
    return f"{tens or 1}{ones or 0}" if ten else tens


def _calendar_day(text: str, order: Dates) -> tuple[int, int, int]:
    if found := _YEAR_FIRST.fullmatch(text):
        return int(found[1]), int(found[2]), int(found[3])
    if (found := _DAY_MONTH.fullmatch(text)) and found[2] in _MONTH_NUMBERS:
        return _full_year(found[3]), _MONTH_NUMBERS[found[2]], int(found[1])
    if (found := _MONTH_DAY.fullmatch(text)) and found[1] in _MONTH_NUMBERS:
        return int(found[3]), _MONTH_NUMBERS[found[1]], int(found[2])
    if not (found := _YEAR_LAST.fullmatch(text)):
        raise ValueError("not a date")
    first, second = int(found[1]), int(found[2])
    if order == "ymd" and len(found[3]) == 2:
        return _full_year(found[1]), second, int(found[3])
    if order not in ("dmy", "mdy"):
        if len(found[3]) == 2:
            raise Unreadable(f"the date {text} has no clear order; give --dates ymd, dmy or mdy")
        day_first = first > 12 or ("." in text and second <= 12)  # As all who write dots do.
        if not day_first and first != second and second <= 12:
            raise Unreadable(f"the date {text} has no clear order; give --dates dmy or mdy")
        order = "dmy" if day_first else "mdy"
    month, day = (second, first) if order == "dmy" else (first, second)
    return _full_year(found[3]), month, day


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 69 else 1900)


def _zone(time: re.Match[str]) -> tzinfo | None:
    if time["sign"]:
        offset = timedelta(hours=int(time["hours"]), minutes=int(time["minutes"] or 0))
        return timezone(offset if time["sign"] == "+" else -offset)
    # CST is China's time as often as Chicago's, so the configured zone decides.
    hours = _ZONE_HOURS.get(time["zone"])
    return None if hours is None else timezone(timedelta(hours=hours))
