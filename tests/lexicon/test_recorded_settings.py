"""A command that names no settings uses the lexicon's. One that names others changes them."""

import shutil

import pytest

from extractor import Lexicon, NewwordsError
from tests.fixtures.make_lexicon import FIXTURES, SAMPLE_FEED

STRICT = "NEWWORDS_ACCEPTANCE_MIN_DOCUMENTS"


def accepted(lexicon):
    return {entry.word for entry in lexicon.words()}


def test_a_command_without_settings_uses_the_lexicons(
    open_writer, lexicon, newsroom, monkeypatch, caplog
):
    monkeypatch.setenv(STRICT, "9")
    open_writer().add(newsroom.stories("[潮生稻]", 1))
    monkeypatch.delenv(STRICT)
    open_writer().add(newsroom.stories("[潮生稻]", 6))
    assert accepted(lexicon) == set()
    assert not caplog.text


def test_other_settings_are_announced_and_reach_a_running_judge(
    open_writer, lexicon, newsroom, monkeypatch, caplog
):
    judge = open_writer()
    judge.add(newsroom.stories("[潮生稻]", 1))
    monkeypatch.setenv(STRICT, "9")
    open_writer()
    assert "acceptance.min_documents changes from 3 to 9" in caplog.text
    judge.add(newsroom.stories("[潮生稻]", 6))
    assert accepted(lexicon) == set()
    assert "acceptance.min_documents has changed from 3 to 9" in caplog.text


def test_a_running_worker_gives_an_emptied_lexicon_its_settings_back(
    open_writer, newsroom, monkeypatch
):
    monkeypatch.setenv(STRICT, "9")
    writer = open_writer()
    writer.connection.client.flushall()
    writer.add(newsroom.stories("[潮生稻]", 1))
    assert (
        writer.connection.client.hget(writer.keys.meta, "setting:acceptance.min_documents") == b"9"
    )


@pytest.mark.parametrize("is_recorded", [True, False])
def test_a_decision_cuts_no_events_that_the_deployment_keeps(writer, redis_url, limit, is_recorded):
    client, events = writer.connection.client, 100_010
    if is_recorded:
        client.hset(writer.keys.meta, "setting:lexicon.max_changes", 130_000)
    script = "for n = 1, ARGV[1] do redis.call('XADD', KEYS[1], n .. '-0', 'word', 'x') end"
    client.eval(script, 1, writer.keys.changes, events)
    with Lexicon.open(redis_url) as lexicon:
        lexicon.reject("潮生稻")
    assert client.xlen(writer.keys.changes) == events + 1


def test_a_query_changes_no_setting_and_a_wrong_one_is_not_recorded(writer, redis_url, monkeypatch):
    before = writer.connection.client.hgetall(writer.keys.meta)
    monkeypatch.setenv(STRICT, "9")
    with Lexicon.open(redis_url) as lexicon:
        lexicon.words()
    monkeypatch.setenv(STRICT, "many")
    with pytest.raises(NewwordsError, match=STRICT), Lexicon.open(redis_url) as lexicon:
        lexicon.reject("潮生稻")
    assert writer.connection.client.hgetall(writer.keys.meta) == before


def test_the_lexicon_knows_its_model(redis_url, limit, tmp_path, monkeypatch, caplog):
    model = shutil.copytree(FIXTURES / "format-2" / "models" / "full", tmp_path / "model")
    monkeypatch.chdir(tmp_path)
    with Lexicon.open(redis_url) as lexicon:
        with pytest.raises(NewwordsError, match="mistyped"):
            lexicon.ingest(SAMPLE_FEED, model="mistyped")
        lexicon.ingest("村民试种潮生稻。", model="model")
    shutil.rmtree(model)
    with Lexicon.open(redis_url) as lexicon:
        lexicon.reject("潮生稻")  # This needs no model.
        with pytest.raises(NewwordsError, match=f"filled with the model {model}, which is not"):
            lexicon.ingest(SAMPLE_FEED)
    monkeypatch.setenv("NEWWORDS_ANALYSIS_MODEL", "")
    with Lexicon.open(redis_url) as lexicon:
        assert lexicon.ingest(SAMPLE_FEED).documents == 30
    assert f'analysis.model changes from "{model}" to the shipped one' in caplog.text
