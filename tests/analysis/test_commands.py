"""`extract`, `segment` and `discriminators`. All texts are invented."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from extractor import Extractor, Lexicon, NewwordsError
from extractor.cli import app
from extractor.cli.serve import _analyzer
from extractor.config import Settings
from tests.fixtures.make_lexicon import FIXTURES

RECORD = {"id": "a", "title": "陈志铎获奖", "text": "记者陈志铎报道。\n他很高兴。"}


def run(*arguments, record=RECORD):
    result = CliRunner().invoke(app, arguments, input=json.dumps(record), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def rows(*arguments):
    return [json.loads(line) for line in run(*arguments, "--format", "jsonl").splitlines()]


def test_spans_index_the_text_and_title_spans_the_title():
    ((word,),) = (row["words"] for row in rows("extract"))
    assert word.pop("confidence") > 0.9
    spans = {"spans": [[2, 5]], "title_spans": [[0, 3]]}
    assert word == {"word": "陈志铎", "count": 2, "kind": "person", **spans}


def test_tokens_spell_the_text_and_title_tokens_the_title():
    tokens = ["记者", "陈志铎", "报道", "。", "他", "很", "高兴", "。"]
    assert rows("segment") == [{"id": "a", "tokens": tokens, "title_tokens": ["陈志铎", "获奖"]}]
    assert run("segment") == "陈志铎 获奖\n记者 陈志铎 报道 。\n他 很 高兴 。\n"


def test_explain_prints_the_steps():
    output = run("extract", "--explain")
    assert "记者 陈(?) 志(?) 铎(?) 报道" in output
    assert "陈 + 志 + 铎 → 陈志铎" in output


def test_a_lexicon_takes_part_only_when_it_is_named(tmp_path, monkeypatch):
    with Lexicon.open(tmp_path / "lexicon") as lexicon:
        lexicon.reject(["陈志铎"])
        monkeypatch.setenv("NEWWORDS_LEXICON", str(tmp_path / "lexicon"))
        assert rows("extract")[0]["words"]
        assert not rows("extract", "--lexicon", str(tmp_path / "lexicon"))[0]["words"]


def test_a_missing_lexicon_is_named_and_not_made(tmp_path):
    place = tmp_path / "mistyped"
    result = CliRunner().invoke(app, ["segment", "--lexicon", str(place)], input="记者报道")
    assert (result.exit_code, result.stdout) == (0, "记者 报道\n")
    assert f"{place}: there is no lexicon here" in result.stderr
    with pytest.raises(NewwordsError, match="there is no lexicon here"):
        Extractor(lexicon=place)
    assert not place.exists()


def test_the_library_takes_a_lexicon_by_its_place_as_the_flag_does(tmp_path):
    with Lexicon.open(tmp_path / "lexicon") as lexicon:
        lexicon.accept("茶园电池")
    assert Extractor(lexicon=tmp_path / "lexicon").segment("茶园电池") == ["茶园电池"]
    assert Extractor().segment("茶园电池") == ["茶园", "电池"]


def test_whoever_reads_with_a_lexicon_takes_its_model(tmp_path, monkeypatch, caplog):
    model = shutil.copytree(FIXTURES / "format-2" / "models" / "full", tmp_path / "model")
    place, text = str(tmp_path / "lexicon"), RECORD["text"]
    own, shipped = (Extractor(model=each).extract(text) for each in (model, None))
    assert own != shipped
    with Lexicon.open(place) as lexicon:
        lexicon._store.record_settings(model=model)
        assert Extractor(lexicon=lexicon).extract(text) == own
        assert _analyzer(lexicon._store, Settings(), {}).words(text) == own
        assert rows("extract", "--lexicon", place) == rows("extract", "--model", str(model))
        with monkeypatch.context() as patch:
            patch.setenv("NEWWORDS_ANALYSIS_MODEL", "")
            assert Extractor(lexicon=place).extract(text) == shipped
        shutil.rmtree(model)
        assert Extractor(lexicon=place).extract(text) == shipped
    assert f"the model {model}, which is not here, so the shipped one is used" in caplog.text


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_standard_output_on_a_full_disk_is_an_error_and_a_closed_pipe_is_none(tmp_path):
    def stats(output):
        command = [sys.executable, "-m", "extractor", "stats", "--lexicon", tmp_path]
        done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True)
        os.close(output)
        return done.returncode, done.stderr

    error = "error: cannot write to standard output: No space left on device\n"
    assert stats(os.open("/dev/full", os.O_WRONLY)) == (1, error)
    reading, writing = os.pipe()
    os.close(reading)
    assert stats(writing)[1] == ""


def test_flags_beat_variables_which_beat_the_file(tmp_path, monkeypatch):
    (tmp_path / "settings.yaml").write_text("analysis: {min_confidence: 1}")
    command = "extract", "--config", str(tmp_path / "settings.yaml")
    assert not rows(*command)[0]["words"]
    monkeypatch.setenv("NEWWORDS_ANALYSIS_MIN_CONFIDENCE", "0.5")
    assert rows(*command)[0]["words"]
    assert not rows(*command, "--min-confidence", "1")[0]["words"]


def test_the_patterns_have_learned_discriminators():
    learned = rows("discriminators")
    # One of the ten is never accurate enough in model-labelled text.
    assert len({row["pattern"] for row in learned}) >= 9
    assert min(row["accuracy"] for row in learned) >= 0.99
    assert min(row["matches"] for row in learned) >= 5
    assert "{的}" in {row["discriminator"] for row in learned}


@pytest.mark.parametrize("arguments", [["--help"], ["extract", "--help"], ["stats"], ["words"]])
def test_help_and_queries_do_not_import_numba(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "extractor", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imports
    assert "numba" not in imports
