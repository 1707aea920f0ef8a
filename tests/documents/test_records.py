import json
from datetime import datetime

import pytest

from extractor.documents import Document, InputError, InputSettings, decode_message, encode_message

TEXT = "市民夜校新开木工课。"
URL = "https://www.news.example/1"
WHEN = "2024-03-05T19:30:00+08:00"
MINIFLUX_ENTRY = {
    "id": 7,
    "url": URL,
    "content": f"<p>{TEXT}</p>",
    "published_at": WHEN,
    "feed": {},
}

PRODUCERS = {
    "news-please": {
        "text": None,
        "maintext": TEXT,
        "description": "夜校",
        "date_download": "2025-01-01 00:00:00",
        "date_publish": "2024-03-05 19:30:00",
        "url": URL,
        "source_domain": "news.example",
    },
    "trafilatura": {"id": None, "text": TEXT, "date": WHEN, "source": URL},
    "Scrapy": [{"body": [TEXT], "link": [URL], "pub_time": "2024-03-05 19:30:00"}],
    "Miniflux list": {"total": 1, "entries": [MINIFLUX_ENTRY]},
    "Miniflux hook": {"event_type": "save_entry", "entry": MINIFLUX_ENTRY},
    "JSON Feed": {
        "title": "晚报",
        "description": "本地新闻",
        "items": [{"url": URL, "content_html": f"<p>{TEXT}</p>", "date_published": WHEN}],
    },
    "Kafka Connect": {
        "schema": {"type": "struct"},
        "payload": {"CONTENT": TEXT, "URL": URL, "PUBLISH_TIME": 1709638200000},
    },
    "Chinese names": {"正文": TEXT, "链接": URL, "发布时间": "2024年3月5日 19:30"},
    "Traditional names": {"內文": TEXT, "網址": URL, "發佈時間": WHEN},
    "boxed values": {"content": {"rendered": TEXT}, "link": URL, "date": {"$date": WHEN}},
}


@pytest.mark.parametrize("layout", [{}, {"indent": 2, "ensure_ascii": False}])
@pytest.mark.parametrize("producer", PRODUCERS)
def test_producers_need_no_configuration_in_files_or_messages(read, producer, layout):
    data = json.dumps(PRODUCERS[producer], **layout).encode()
    for (document,) in (read(data, ".json"), read(data), decode_message(data, "news/0/1")):
        assert (document.text, document.url, document.source) == (TEXT, URL, "news.example")
        assert document.published == datetime.fromisoformat(WHEN)


def test_only_a_given_id_is_an_id(read):
    documents = read([{"text": TEXT, "id": 0}, {"text": TEXT, "序号": 2}, {"text": TEXT, "id": ""}])
    assert [document.id for document in documents] == ["0", None, None]


def test_a_named_field_is_not_guessed_at(read):
    record = {"title": "夜校", "summary": "开课", "story": TEXT, "page": {"words": TEXT}}
    assert read(record, text_field="Story").texts == [TEXT]
    assert read(record, text_field="page.words").texts == [TEXT]
    assert "no field 'tale'" in read(record, text_field="tale").refusals[0]
    assert "no field 'tale'" in read({"text": TEXT}, text_field="tale").refusals[0]


def test_named_date_and_source(read):
    (document,) = read({"text": TEXT, "aired": WHEN}, date_field="aired", source="晚报")
    assert (document.published.isoformat(), document.source) == (WHEN, "晚报")


@pytest.mark.parametrize("record", [{"text": 5}, {"text": None}, {"text": " "}, {}, [3], [None]])
def test_records_without_text_are_refused(read, record):
    result = read(record, ".json")
    assert len(result) == len(result.refusals) == 1


def test_a_headline_alone_is_a_document(read):
    assert read({"title": "夜校开学", "text": ""})[0].content.strip() == "夜校开学"


def test_half_an_emoji_is_replaced(read):
    assert read('{"text": "夜校\\ud83d开学"}').texts == ["夜校\ufffd开学"]


@pytest.mark.parametrize(
    "options", [InputSettings(), InputSettings(text_field="story", date_field="aired")]
)
def test_a_message_round_trips_without_being_reduced_again(options):
    when = datetime.fromisoformat(WHEN)
    document = Document("<p>写作 &amp;\r\n</p>", "7", "<b>夜校</b>", URL, "晚报", when, "t/0/1")
    assert decode_message(encode_message(document), "t/0/1", options) == [document]


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030", "utf-16"])
def test_a_message_may_be_plain_text(encoding):
    assert [each.text for each in decode_message(TEXT.encode(encoding), "t")] == [TEXT]


@pytest.mark.parametrize("schema", [7, 123, 100_001])
def test_a_message_may_have_the_schema_registrys_prefix_and_replies(schema):
    record = json.dumps({"text": TEXT, "replies": [{"text": "好课"}]}).encode()
    documents = decode_message(schema.to_bytes(5) + record, "t")
    assert [each.text for each in documents] == [TEXT, "好课"]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (None, "null"),
        (b"", "empty"),
        (f'{{"story": "{TEXT}"}}'.encode(), "--text-field"),
        (b"{broken", "not valid JSON"),
        (b"not json", "neither JSON nor Chinese"),
        (b"null", "neither JSON nor Chinese"),
        (b"\0\0\0\0\x07\x02abc", "Avro"),
        (b"\xff\xfd\x81", "--encoding"),
        (b'{"text": "a"}\n{"text": 1}', "not text"),
    ],
)
def test_a_bad_message_is_refused_whole(value, cause):
    with pytest.raises(InputError, match=f"^news/0/1.*{cause}"):
        decode_message(value, "news/0/1")


def test_an_empty_list_hides_no_story(read):
    assert read({"title": "晚报", "items": []}).texts == []
    assert read({"story": TEXT, "items": []}).texts == [TEXT]
