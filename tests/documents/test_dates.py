from datetime import datetime

import pytest

from extractor.documents import InputSettings
from extractor.documents.fields.dates import parse_date

EVENING = [
    "2024-03-05T19:30:00+08:00",
    "2024-03-05T11:30:00Z",
    "2024-03-05T11:30:00.000z",
    "2024-03-05 19:30:00",
    "2024-03-05 19:30:00 +0800 CST",
    "2024-03-05T19:30:00+08:00[Asia/Shanghai]",
    "2024-03-05 11:30:00 UTC",
    "2024/3/5 19:30",
    "2024/3/5 下午 07:30:00",
    "20240305T113000Z",
    "20240305193000",
    "Tue, 05 Mar 2024 11:30:00 GMT",
    "Tue, 5 Mar 2024 06:30:00 -0500",
    "Tue, 05 Mar 24 06:30 EST",
    "Tue, 05 Mar 2024 19:30:00 CST",
    "Tue Mar 05 19:30:00 +0800 2024",
    "Tue Mar 05 19:30:00 CST 2024",
    "Tue Mar 05 2024 19:30:00 GMT+0800 (中国标准时间)",
    "周二, 05 3月 2024 11:30:00 GMT",
    "星期二, 05 三月 2024 19:30:00 +0800",
    "周二 3月 05 19:30:00 CST 2024",
    "March 5th, 2024 at 7:30 PM",
    "2024年3月5日 19:30",
    "2024年03月05日19时30分",
    "2024年3月5日（星期二）晚上7点30分",
    "发布时间：2024-03-05 19:30",
    1709638200,
    1709638200.0,
    "1709638200",
    1709638200_000,
    1709638200_000_000,
    1709638200_000_000_000,
    45356.8125,
]
MIDNIGHT = [
    *("2024-03-05", "2024-3-5", "2024.03.05", "20240305", 20240305, "05.03.2024", "5-Mar-24"),
    *(
        "2024年3月5日",
        "２０２４年３月５日",
        "二〇二四年三月五日",
        "民國113年3月5日",
        "Mar. 5, 2024",
    ),
    *("45356", "周二, 05 3月 2024", " 2024-03-05\u200b"),
]


@pytest.mark.parametrize("value", EVENING)
def test_moments(value):
    assert parse_date(value, InputSettings()) == datetime.fromisoformat("2024-03-05T19:30+08:00")


@pytest.mark.parametrize("value", MIDNIGHT)
def test_days_are_in_the_configured_zone(value):
    assert parse_date(value, InputSettings()).isoformat() == "2024-03-05T00:00:00+08:00"
    assert parse_date(value, InputSettings(timezone="UTC")).isoformat().endswith("00+00:00")


@pytest.mark.parametrize("value", [None, "", "None", "NaT", 0, "0001-01-01T00:00:00Z"])
def test_missing_dates_are_no_fault(read, value):
    (document,) = read({"text": "夜校开学", "date": value})
    assert document.published is None and document.warning is None


@pytest.mark.parametrize("value", ["昨天", "2024-02-30", "9999-12-31", -5, True, 1e300, {"a": 1}])
def test_an_unreadable_date_keeps_the_document_and_warns(read, value):
    (document,) = read({"text": "夜校开学", "date": value})
    assert document.published is None
    assert "cannot read the date" in document.warning


def test_an_ambiguous_date_is_refused_until_the_order_is_given(read):
    record = {"text": "夜校开学", "date": "03/05/24"}
    assert "--dates" in read(record).refusals[0]
    assert "--dates" in read(record | {"date": "03/05/2024"}).refusals[0]
    days = {
        order: str(read(record, dates=order)[0].published.date()) for order in ("dmy", "mdy", "ymd")
    }
    assert days == {"dmy": "2024-05-03", "mdy": "2024-03-05", "ymd": "2003-05-24"}
    assert read(record, dates="ignore")[0].published is None


@pytest.mark.parametrize("value", ["16/03/2024", "3/16/2024"])
def test_a_day_past_twelve_settles_the_order(value):
    assert str(parse_date(value, InputSettings()).date()) == "2024-03-16"
