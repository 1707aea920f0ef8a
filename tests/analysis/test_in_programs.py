"""An `Extractor` among an analyst's other tools. The texts are invented."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import joblib
import pandas
import pyarrow
import pytest
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.pipeline import make_pipeline

from extractor import Extractor, Lexicon, NewwordsError

TEXT = "工程师褚砚舟说，记者祁望川买了云渡票。"


def words(extractor):
    return [word.word for word in extractor.extract(TEXT)]


def test_a_used_extractor_works_in_other_processes(redis_url, tmp_path):
    (known := tmp_path / "known.txt").write_text("褚砚舟", "utf-8")
    with Lexicon.open(redis_url) as lexicon:
        lexicon.accept("买了云", kind="word")
        extractor = Extractor(lexicon=lexicon, add_dictionary=known)
    known.unlink()
    assert words(extractor) == ["祁望川", "买了云", *words(extractor)[2:]]
    assert len(pickle.dumps(extractor)) < 1000
    pipeline = make_pipeline(TfidfVectorizer(tokenizer=extractor.segment, token_pattern=None))
    joblib.dump(pipeline.fit([TEXT, "记者说"]), saved := tmp_path / "pipeline")
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        assert list(pool.map(extractor.extract, [TEXT] * 3)) == [extractor.extract(TEXT)] * 3
        again = pool.submit(joblib.load, saved).result()
    assert (again.transform([TEXT]) != pipeline.transform([TEXT])).nnz == 0


def test_words_and_settings_need_no_file():
    assert words(Extractor(add_dictionary=["褚砚舟", "ChatGPT"]))[0] == "祁望川"
    assert words(Extractor(config={"analysis": {"min_confidence": 1}})) == []
    with pytest.raises(NewwordsError, match="min_confidense"):
        Extractor(config={"analysis": {"min_confidense": 1}})
    with pytest.raises(NewwordsError, match="No such file"):
        Extractor(add_dictionary=["褚砚舟", "词表.txt"])


def test_an_empty_cell_has_no_words():
    extractor = Extractor()
    expected = [extractor.extract(TEXT), []]
    for column in (
        pandas.Series([TEXT, None]),
        pandas.Series([TEXT, pandas.NA], dtype="string"),
        pandas.Series([TEXT, 666]),
        pyarrow.chunked_array([[TEXT, None]]),
    ):
        assert extractor.extract_all(column) == expected
    with pytest.raises(TypeError, match="one column"):
        extractor.extract_all(pandas.DataFrame({"text": [TEXT]}))


def test_radicals_are_read_as_characters_and_tokens_keep_them():
    extractor, text = Extractor(), "记者⻢⻓⻘报道"
    assert [(word.word, word.spans) for word in extractor.extract(text)] == [("马长青", [(2, 5)])]
    assert extractor.segment(text) == ["记者", "⻢⻓⻘", "报道"]
