"""What holds for all of hmm, miim, lhmm and maxent. All texts are invented."""

import json
import random
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from extractor import Extractor, Lexicon
from extractor.analysis import AnalysisSettings
from extractor.analysis.model import ModelError
from extractor.analysis.normalize import CUT, GLUED, normalize
from extractor.analysis.vocabulary import Vocabulary, WordTable
from extractor.cli import app
from extractor.models import load_rules, save_model
from extractor.pipeline.loading import load_analyzer
from extractor.results import Feedback
from extractor.training.corpus import parse_corpus

# The corpus never doubles a character in a name or place.
NEWS = "记者穆岚岚报道，农民在溪溪镇种植水稻。"
ALPHABET = "水库的学校一二百年月祁砚镇 \n\t，。—…·%.35１aＺ😀𠮷\u200b\u0301\x00\ud800臺"


def opened(folder):
    return load_analyzer(AnalysisSettings(model=str(folder)))


def test_memorises_its_corpus(corpus, folder):
    extractor = Extractor(model=folder)
    lines = [[word.text for word in line] for passage in corpus for line in passage]
    wrong = [line for line in lines if extractor.segment("".join(line)) != line]
    assert len(wrong) <= len(lines) // 100


def test_finds_new_words_and_their_kinds(folder):
    found = Extractor(model=folder).extract(NEWS)
    assert [(word.word, word.kind) for word in found] == [("穆岚岚", "person"), ("溪溪镇", "place")]
    assert all(0 < word.confidence < 1 for word in found)


def test_a_saved_model_cuts_as_the_trained_one(models, method):
    model, folder = models(method)
    reloaded = opened(folder).method
    fresh = type(reloaded)(model, Vocabulary(model.get("vocabulary", WordTable)), load_rules())
    np.testing.assert_equal(reloaded.cut(normalize(NEWS)), fresh.cut(normalize(NEWS)))


def test_any_text_is_spelled_and_its_gaps_are_kept(folder):
    analyzer, chance = opened(folder), random.Random(1)
    for _ in range(300):
        text = "".join(chance.choices(ALPHABET, k=chance.randint(1, 30)))
        assert "".join("".join(analyzer.tokens(text)).split()) == "".join(text.split())
        gaps = normalize(text).gaps
        bounds, confidences, kinds, _ = analyzer.method.cut(normalize(text))
        assert set(np.flatnonzero(gaps == CUT)) <= set(bounds)
        assert GLUED not in gaps[bounds]
        assert len(confidences) == len(kinds) == len(bounds) - 1
        assert np.all((confidences >= 0) & (confidences <= 1))


def test_a_long_text_gives_what_its_lines_give(folder):
    extractor = Extractor(model=folder)
    found = [(word.word, word.count, word.tag) for word in extractor.extract(f"{NEWS}\n" * 1500)]
    assert found == [(word.word, 1500, word.tag) for word in extractor.extract(NEWS)]


@pytest.mark.parametrize("lines", [["你好 世界"], ["。"], ["好 的", "很 好", "", "12 ab", "是 的"]])
def test_trains_on_next_to_nothing(lines, method, train_on, tmp_path):
    save_model(train_on(parse_corpus(enumerate(lines), "tiny"), method), tmp_path)
    extractor = Extractor(model=tmp_path)
    assert "".join(extractor.segment(NEWS)) == NEWS
    assert all(word.tag is None for word in extractor.extract(NEWS))


@pytest.mark.parametrize("name", ["hmm", "miim", "lhmm"])
def test_an_accepted_word_is_used_until_it_is_withdrawn(name, models):
    analyzer, text = opened(models(name)[1]), "农民种植都茶和水稻。"
    assert "都茶" not in analyzer.tokens(text)
    analyzer.learn(Feedback({"都茶": "word"}, {}, set(), set()))
    assert analyzer.tokens(text) == ["农民", "种植", "都茶", "和", "水稻", "。"]
    analyzer.learn(Feedback({}, {}, set(), {"都茶"}))
    assert "都茶" not in analyzer.tokens(text)


def test_a_rejected_word_is_not_formed(folder):
    analyzer = opened(folder)
    analyzer.learn(Feedback({}, {}, {"穆岚岚"}, set()))
    assert [word.word for word in analyzer.words(NEWS)] == ["溪溪镇"]


def test_only_lhmm_reports_parts_of_speech(folder, method):
    command = ["extract", "--model", str(folder), "--format", "jsonl"]
    row = json.loads(CliRunner().invoke(app, command, input=NEWS).stdout)
    tags = [word["tag"] for word in row["words"] if "tag" in word]
    assert tags == (["nr", "ns"] if method == "lhmm" else [])


def test_without_a_model_the_error_says_how_to_train_one(method):
    with pytest.raises(ModelError, match=f"newwords train CORPUS --method {method} --out DIR"):
        Extractor(method=method)


def test_ingest_counts_the_words(folder, redis_url, tmp_path):
    (tmp_path / "news.txt").write_text(NEWS, "utf-8")
    command = ["ingest", tmp_path / "news.txt", "--model", folder, "--lexicon", redis_url]
    subprocess.run([sys.executable, "-m", "extractor", *command], check=True)
    with Lexicon.open(redis_url) as lexicon:
        assert {entry.word for entry in lexicon.words(status="all")} == {"穆岚岚", "溪溪镇"}


def test_the_methods_need_no_training_package():
    imports = ", ".join(f"extractor.methods.{name}" for name in ("hmm", "miim", "lhmm", "maxent"))
    hidden = "sys.modules.update(dict.fromkeys(['scipy', 'sklearn', 'jieba']))"
    subprocess.run([sys.executable, "-c", f"import sys; {hidden}; import {imports}"], check=True)
