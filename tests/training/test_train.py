"""`train` and `evaluate` on an invented corpus, and the model's folder."""

import json
import re
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from extractor import Extractor, NewwordsError, discover
from extractor.cli import app
from tests.invented_corpus import invented_corpus

UNSEEN = "记者陈涛磊报道，松泉村的农民正在修建道路。陈涛磊说，今年的收成很好。"
UNSURE = "松泉的陈涛和磊村民正在修建泉水路，王磊山说收成很好。"
# What release 0.1.0 gave with that model.
AS_RELEASED = {"松泉": 0.5473, "陈涛": 0.1683, "王磊山": 0.5319}
FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1" / "models"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def train(folder, text, *flags):
    (folder / "corpus.txt").write_text(text, encoding="utf-8")
    result = run("train", folder / "corpus.txt", "--closed", "--out", folder / "model", *flags)
    assert result.exit_code == 0
    return folder / "model"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return train(tmp_path_factory.mktemp("full"), invented_corpus())


@pytest.fixture
def copy(model, tmp_path):
    return Path(shutil.copytree(model, tmp_path / "copy"))


def kinds(model):
    return {word.word: word.kind for word in Extractor(model=model).extract(UNSEEN)}


def test_a_trained_model_finds_unseen_words_and_their_kinds(model):
    assert kinds(model) == {"陈涛磊": "person", "松泉村": "place"}


@pytest.mark.parametrize("method", ["full", "hmm", "miim", "lhmm", "maxent"])
def test_a_model_of_format_1_still_works(method):
    assert kinds(FORMAT_1 / method) == {"陈涛磊": "person", "松泉村": "place"}


@pytest.mark.parametrize("method", ["full", "rules"])
def test_evaluate_scores_unseen_documents(model, tmp_path, method):
    (tmp_path / "gold.txt").write_text(invented_corpus(40, seed=1), encoding="utf-8")
    command = "evaluate", tmp_path / "gold.txt", "--model", model, "--method", method
    lines = run(*command, "--format", "jsonl").stdout.splitlines()
    scores = {row["measure"]: row for row in map(json.loads, lines)}
    assert scores["detection"]["recall"] > 95
    assert min(scores["new words"]["f1"], scores["segmentation"]["f1"]) > 90


def test_evaluate_counts_the_misses(model, tmp_path):
    (tmp_path / "gold.txt").write_text(
        "记者 陈涛磊 报道 ， 农民 正在修建 道路 。", encoding="utf-8"
    )
    lines = run("evaluate", tmp_path / "gold.txt", "--model", model, "--format", "jsonl").stdout
    scores = {row["measure"]: row for row in map(json.loads, lines.splitlines())}
    assert (scores["new words"]["precision"], scores["new words"]["recall"]) == (100, 50)
    assert (scores["segmentation"]["precision"], scores["segmentation"]["recall"]) == (77.78, 87.5)


@pytest.mark.parametrize("method", ["full", "rules"])
def test_split_names_keeps_the_corpus_standard(tmp_path, method):
    model = train(tmp_path, invented_corpus(), "--split-names", "--method", method)
    assert Extractor(model=model).segment(UNSEEN)[:4] == ["记者", "陈", "涛磊", "报道"]


@pytest.mark.parametrize("method", ["full", "rules"])
def test_a_corpus_without_tags_will_do(tmp_path, method):
    model = train(tmp_path, re.sub(r"/\w+", "", invented_corpus()), "--method", method)
    assert "松泉村" in kinds(model)


def test_training_is_repeatable(model, tmp_path):
    again = train(tmp_path, invented_corpus())
    assert Extractor(model=again).extract(UNSEEN) == Extractor(model=model).extract(UNSEEN)


@pytest.mark.parametrize("method", ["full", "rules"])
def test_a_corpus_of_one_line_gives_a_model_that_runs(tmp_path, method):
    model = train(tmp_path, "他/r 来/v 了/y 。/w", "--method", method)
    assert "".join(Extractor(model=model).segment(UNSEEN)) == UNSEEN


def test_a_model_for_another_method_names_the_command_that_trains_it():
    with pytest.raises(NewwordsError, match="newwords train CORPUS --method hmm --out DIR"):
        Extractor(method="hmm")


def test_a_model_of_format_2_still_works_with_its_trees():
    model = FORMAT_1.parents[1] / "format-2" / "models" / "full"
    assert kinds(model) == {"陈涛磊": "person", "松泉村": "place"}
    assert discover(invented_texts(), model=model, status="all")


def invented_texts():
    return re.sub(r"/\w+| ", "", invented_corpus(40, seed=1)).split("\n\n")


def test_a_model_of_format_1_gives_the_confidences_that_it_gave():
    words = Extractor(model=FORMAT_1 / "full", min_confidence=0.01).extract(UNSURE)
    assert {word.word: word.confidence for word in words} == pytest.approx(AS_RELEASED, abs=1e-3)


def test_a_model_with_a_feature_of_a_later_release_is_refused(copy):
    description = json.loads((copy / "model.json").read_bytes())
    description["features"]["scorer"].append("MOOD")
    (copy / "model.json").write_text(json.dumps(description))
    with pytest.raises(NewwordsError, match="its scorer has features that this release lacks"):
        Extractor(model=copy)


def test_a_newer_model_is_refused_untouched(copy):
    description = copy / "model.json"
    description.write_text(description.read_text().replace('"format": 2', '"format": 99'))
    before = {path: path.read_bytes() for path in copy.iterdir()}
    with pytest.raises(NewwordsError, match="format 99"):
        Extractor(model=copy)
    assert {path: path.read_bytes() for path in copy.iterdir()} == before


@pytest.mark.parametrize("name", ["arrays.npz", "model.json"])
def test_a_damaged_model_is_refused(copy, name):
    (copy / name).write_bytes((copy / name).read_bytes()[:-40])
    with pytest.raises(NewwordsError, match=name):
        Extractor(model=copy)
