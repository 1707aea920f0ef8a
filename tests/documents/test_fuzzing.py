"""Seeded fuzzing. NEWWORDS_TEST_FUZZ_ROUNDS sets a longer run."""

import gzip
import json
import os
import random
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from email.utils import format_datetime

import pytest

from extractor.documents import (
    Document,
    InputError,
    InputSettings,
    decode_message,
    encode_message,
    read_dictionary,
)
from extractor.documents.containers.files import text_chunks
from extractor.documents.fields.dates import parse_date
from extractor.documents.reading import read_text
from extractor.errors import Unreadable
from tests.documents.test_dates import EVENING, MIDNIGHT
from tests.documents.test_dictionaries import FORMATS
from tests.documents.test_files import SAME_TWO_DOCUMENTS
from tests.documents.test_records import PRODUCERS
from tests.documents.test_xml import CORPORA

ROUNDS = int(os.environ.get("NEWWORDS_TEST_FUZZ_ROUNDS", 1500))
SPLINTERS = [
    *'{}[]",:;|\t\n\r\0\\<>&#/ 0-+.年十𠮷\ufeff\u2028\x85²٣',
    *("null", "1e999", "9" * 5000, "\\ud800", "&#0;", "&#xD800;", "&#99999999999;", "<p>", "<!--"),
    *("]]>", "<html>", "<nav>", "<main>", "<svg>", "<frameset>", "...\n", "---\n", '"text":'),
]
PAGE = '<html><title>夜校</title><meta name="date" content="2024-03-05"><nav><aside>首页</aside></nav><article><h1>夜校</h1><p>开学</p></article>'  # noqa: E501


def damaged_text(generator, text):
    for _ in range(generator.randint(1, 4)):
        start = generator.randint(0, len(text))
        end = start + generator.choice([0, 0, 1, 3, 20])
        insert = generator.choice(["", text[start:end] * 2, *generator.choices(SPLINTERS, k=3)])
        text = text[:start] + insert + text[end:]
    return text


def damaged_bytes(generator, text):
    encoding = generator.choice(["utf-8"] * 5 + ["gb18030", "utf-16", "utf-16-be", "big5"])
    data = damaged_text(generator, text).encode(encoding, "ignore")
    if generator.random() < 0.1:
        data = gzip.compress(data, mtime=0)
    if generator.random() < 0.2:
        at = generator.randint(0, len(data))
        data = data[:at] + generator.randbytes(2) + data[at + 1 :]
    return data


def test_damaged_records_give_sound_documents_or_refusals():
    samples = [content for _, content in SAME_TWO_DOCUMENTS] + [PAGE]
    samples += [corpus.format(1, "夜校") for corpus in CORPORA.values()]
    samples += [json.dumps(record, ensure_ascii=False, indent=1) for record in PRODUCERS.values()]
    generator, settings, kept = random.Random(1), InputSettings(), 0
    for _ in range(ROUNDS):
        data = damaged_bytes(generator, generator.choice(samples))
        suggested = generator.choice(
            [None, None, None, "json", "csv", "html", "feed", "markdown", "xml"]
        )
        for item in read_text(text_chunks([data], settings), "file", settings, suggested):
            if isinstance(item, Document):
                (again,) = decode_message(encode_message(item), "message")
                assert (again.text, again.published) == (item.text, item.published), data
                kept += 1
            else:
                assert item.place.startswith("file") and 0 < len(item.reason.encode()) < 1500, data
    assert kept > ROUNDS / 10


def test_damaged_dictionaries_give_words_or_name_the_fault(tmp_path):
    generator, path, kept = random.Random(2), tmp_path / "words", 0
    for _ in range(ROUNDS):
        path.write_bytes(data := damaged_bytes(generator, generator.choice(list(FORMATS.values()))))
        with suppress(InputError):
            for word in read_dictionary(path, on_refusal=lambda refusal: None):
                assert word.encode() and word == word.strip() and len(word) <= 100, data
                kept += 1
    assert kept > ROUNDS


def test_damaged_dates_are_sane_or_unread():
    generator, kept = random.Random(3), 0
    for _ in range(5 * ROUNDS):
        value = damaged_text(generator, str(generator.choice(EVENING + MIDNIGHT)))
        with suppress(ValueError, Unreadable):
            if moment := parse_date(value, InputSettings()):
                assert moment.tzinfo and 1799 <= moment.astimezone(UTC).year <= 2200, value
                kept += 1
    assert kept > ROUNDS / 10


def test_any_moment_is_read_back():
    generator = random.Random(4)
    for _ in range(ROUNDS):
        zone = timezone(timedelta(minutes=15 * generator.randint(-48, 56)))
        moment = datetime.fromtimestamp(generator.randint(700_000_000, 4_000_000_000), zone)
        seconds = int(moment.timestamp())
        chinese = f"{moment.year}年{moment.month}月{moment.day}日 {moment:%H:%M:%S %z}"
        for value in (
            moment.isoformat(),
            format_datetime(moment),
            seconds,
            seconds * 1000,
            chinese,
        ):
            assert parse_date(value, InputSettings()) == moment, value


@pytest.mark.parametrize("indent", [None, 1])
def test_json_is_read_the_same_wherever_chunks_end(indent):
    generator, settings = random.Random(5), InputSettings(markup="none")
    for _ in range(max(ROUNDS // 100, 1)):
        texts = ["夜" + "".join(generator.choices(SPLINTERS[:30], k=20)) for _ in range(400)]
        whole = json.dumps([{"n": -1.5e10, "b": False, "text": t} for t in texts], indent=indent)
        size = generator.randint(1, 200)
        chunks = (whole[start : start + size] for start in range(0, len(whole), size))
        assert [item.text for item in read_text(chunks, "file", settings)] == texts
