"""`make held-out`, on an invented corpus and invented posts."""

from extractor import Extractor
from extractor.analysis.vocabulary import WordTable
from extractor.models import load_rules, save_model
from extractor.training import held_out
from extractor.training.corpus import Taught, Word, read_corpus
from extractor.training.progress import silent
from tests.invented_corpus import invented_corpus


def test_a_model_has_the_words_of_every_source_but_its_own(tmp_path, monkeypatch):
    (tmp_path / "corpus.txt").write_text(invented_corpus())
    words = {"coast": "潮生稻", "hills": "云栖茶"}
    posts = [[[[Word("记者", "n"), Word(word, "n")]]] * 4 for word in words.values()]
    taught = Taught(posts, dict.fromkeys(words.values(), 3), "invented posts", tuple(words))
    monkeypatch.setattr(held_out, "teach", lambda *_: taught)
    monkeypatch.setattr(held_out, "jieba_words", list)
    corpus = read_corpus(tmp_path / "corpus.txt", join_names=False)
    learned = {}
    for name, model in held_out.held_out_models(corpus, "invented", {}, load_rules(), silent):
        table = model.get("vocabulary", WordTable)
        counts = dict(zip(table.words(), table.counts, strict=True))
        learned[name] = [word for word in words.values() if counts[word]]
        save_model(model, tmp_path / name)
    assert learned == {"dev": ["潮生稻", "云栖茶"], "coast": ["云栖茶"], "hills": ["潮生稻"]}
    assert "云栖茶" in Extractor(model=tmp_path / "coast").segment("记者云栖茶")
