"""A backup gives back every key, on any server; a bad one changes nothing."""

import gzip
import json
import random
from pathlib import Path

import pytest

from extractor import Lexicon
from extractor.config import Settings
from extractor.errors import NewwordsError
from extractor.lexicon.storage import backup as backup_module
from extractor.lexicon.storage.backup import backup, restore
from extractor.lexicon.storage.connection import LexiconUnavailable, connect
from extractor.lexicon.storage.layout import Keys

KEYS = Keys.of(Settings())
FIXTURES = Path(__file__).parents[1] / "fixtures"


def contents(client):
    readers = {
        b"string": client.get,
        b"hash": client.hgetall,
        b"set": client.smembers,
        b"list": lambda key: client.lrange(key, 0, -1),
        b"zset": lambda key: client.zrange(key, 0, -1, withscores=True),
        b"stream": lambda key: (client.xrange(key), client.xinfo_stream(key)["last-generated-id"]),
    }
    return {key: readers[client.type(key)](key) for key in client.scan_iter(count=1000)}


@pytest.fixture
def source(tmp_path):
    with connect(tmp_path / "source") as connection:
        with Lexicon.open(tmp_path / "source") as lexicon:
            lexicon.accept(["云栖稻"])
        yield connection


@pytest.fixture
def file(source, tmp_path):
    backup(source, KEYS, tmp_path / "backup.gz")
    return tmp_path / "backup.gz"


@pytest.mark.parametrize("system", [False, True])
def test_every_type_and_size_comes_back(system, source, start_redis, tmp_path):
    chance, pipeline = random.Random(5), source.client.pipeline()
    for size in (1, 1000, 2500):
        values = [chance.randbytes(9) for _ in range(size)]
        pipeline.set(KEYS("string", size), chance.randbytes(size * 1000))
        pipeline.rpush(KEYS("list", size), *values)
        pipeline.sadd(KEYS("set", size), *values)
        pipeline.hset(KEYS("hash", size), mapping=dict.fromkeys(values, "词\n"))
        pipeline.zadd(KEYS("zset", size), {value: chance.random() for value in values})
        for value in values:
            pipeline.xadd(KEYS("stream", size), {"value": value})
    pipeline.set(KEYS("empty"), "").zadd(KEYS("ends"), {"low": "-inf", "high": "inf"})
    pipeline.xadd(KEYS("drained"), {"value": 1}, maxlen=0, approximate=False).execute()
    backup(source, KEYS, tmp_path / "backup.gz")
    with connect(start_redis(system=system).url) as target:
        restore(target, KEYS, tmp_path / "backup.gz", replace=False)
        assert target.client.hdel(KEYS.meta, "restoration")
        assert contents(target.client) == contents(source.client)


def test_replacing_needs_asking_and_spares_other_namespaces(file, redis_url, monkeypatch):
    for namespace, word in (("other", "潮汐舱"), ("default", "星轨站")):
        monkeypatch.setenv("NEWWORDS_LEXICON_NAMESPACE", namespace)
        with Lexicon.open(redis_url) as lexicon:
            lexicon.accept([word])
    with connect(redis_url) as target:
        with pytest.raises(NewwordsError, match="--replace"):
            restore(target, KEYS, file, replace=False)
        restore(target, KEYS, file, replace=True)
    for namespace, word in (("other", "潮汐舱"), ("default", "云栖稻")):
        monkeypatch.setenv("NEWWORDS_LEXICON_NAMESPACE", namespace)
        with Lexicon.open(redis_url) as lexicon:
            assert [entry.word for entry in lexicon.words()] == [word]


def rewritten(change):
    return lambda data: gzip.compress(b"".join(change(gzip.decompress(data).splitlines(True))))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "not a backup"),
        (lambda data: b"plain text", "not a backup"),
        (lambda data: data[:-20], "cut short"),
        (lambda data: data[:-6] + b"\0" * 6, "damaged"),
        (rewritten(lambda lines: lines[:-1]), "cut short"),
        (rewritten(lambda lines: lines[:2] + lines[3:]), "damaged"),
        (
            rewritten(lambda lines: [json.dumps(json.loads(lines[0]) | {"format": 99}).encode()]),
            "format 99",
        ),
    ],
)
def test_a_bad_file_changes_nothing(damage, cause, source, file):
    file.write_bytes(damage(file.read_bytes()))
    before = contents(source.client)
    with pytest.raises(NewwordsError, match=cause):
        restore(source, KEYS, file, replace=True)
    assert contents(source.client) == before


def test_a_newer_lexicon_is_left_untouched(source, file):
    source.client.hset(KEYS.meta, "format", 99)
    before = contents(source.client)
    with pytest.raises(NewwordsError, match="format 99"):
        restore(source, KEYS, file, replace=True)
    with pytest.raises(NewwordsError, match="format 99"):
        backup(source, KEYS, file)
    assert contents(source.client) == before


def test_writers_wait_for_a_backup_even_a_failing_one(source, tmp_path, monkeypatch):
    with Lexicon.open(tmp_path / "source") as lexicon:

        def write_backup(path, pieces):
            with pytest.raises(LexiconUnavailable, match="a backup is being made"):
                lexicon.accept(["潮汐舱"])
            assert len(lexicon.words()) == 1
            raise NewwordsError("the disk is full")

        monkeypatch.setattr(backup_module, "write_backup", write_backup)
        with pytest.raises(NewwordsError, match="disk is full"):
            backup(source, KEYS, tmp_path / "backup.gz")
        assert lexicon.accept(["潮汐舱"])[0].changed


def test_a_full_server_can_be_backed_up_but_not_restored_to(source, file):
    size = len(gzip.decompress(file.read_bytes()))
    source.client.config_set("maxmemory", 1)
    backup(source, KEYS, file)
    assert len(gzip.decompress(file.read_bytes())) == size
    before = contents(source.client)
    with pytest.raises(NewwordsError, match=r"out of memory.*is as it was"):
        restore(source, KEYS, file, replace=True)
    assert contents(source.client) == before


def without(field, file):
    """Makes it a backup whose `meta` lacks that field."""
    old = f'"{field}"'.encode()
    change = rewritten(lambda lines: [line.replace(old, b'"other"') for line in lines])
    file.write_bytes(change(file.read_bytes()))


@pytest.mark.parametrize("has_identity", [True, False])
def test_the_backup_of_a_lost_lexicon_is_not_replaced(source, file, tmp_path, has_identity):
    if not has_identity:
        without("identity", file)
    saved = file.read_bytes()
    source.client.flushall()
    with Lexicon.open(tmp_path / "source") as lexicon:
        lexicon.accept("潮汐舱")
        with pytest.raises(NewwordsError, match="holds another lexicon"):
            backup(source, KEYS, file)
        assert file.read_bytes() == saved
        assert lexicon.accept("星轨站")  # The hold is over.
    restore(source, KEYS, file, replace=True)
    backup(source, KEYS, file)


def test_a_lexicon_that_went_back_is_saved_only_if_it_was_restored(source, file, tmp_path):
    source.client.hset(KEYS.meta, "documents", 50)
    backup(source, KEYS, later := tmp_path / "later.gz")
    source.client.hset(KEYS.meta, "documents", 20)  # As when Redis starts from an old snapshot.
    with pytest.raises(NewwordsError, match=r"a later state of this lexicon \(50 documents"):
        backup(source, KEYS, later)
    restore(source, KEYS, file, replace=True)
    backup(source, KEYS, later)


def test_a_migrated_lexicon_follows_on_from_its_old_backup(redis_url, tmp_path):
    file = tmp_path / "backup.gz"
    file.write_bytes(max(FIXTURES.glob("*3*/backup.jsonl.gz")).read_bytes())
    with connect(redis_url) as connection, Lexicon.open(redis_url) as lexicon:
        restore(connection, KEYS, file, replace=False)
        backup(connection, KEYS, file)
        lexicon.accept("潮汐舱")
        assert connection.client.hget(KEYS.meta, "identity")
        backup(connection, KEYS, file)


def test_a_file_that_is_no_backup_is_replaced(source, file):
    file.write_bytes(b"")
    backup(source, KEYS, file)
    restore(source, KEYS, file, replace=True)
