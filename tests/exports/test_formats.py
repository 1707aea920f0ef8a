import csv
import io
import json
import os
import stat
from dataclasses import replace
from typing import get_args

import jieba
import pytest
import yaml

from extractor import NewwordsError
from extractor.documents import read_dictionary
from extractor.lexicon.queries.exports import Target, render
from extractor.lexicon.storage.atomic_file import replacing


def test_jieba_splits_the_words_before_and_keeps_them_after(
    export, lexicon, sentences, tmp_path, monkeypatch
):
    monkeypatch.setattr(jieba.finalseg, "Force_Split_Words", set())
    tokenizer = jieba.Tokenizer()
    tokenizer.FREQ, tokenizer.total = tokenizer.gen_pfdict(tokenizer.get_dict_file())
    tokenizer.initialized = True
    assert not [w for w, text in sentences.items() if w in tokenizer.lcut(text, HMM=False)]

    export("jieba", "--out", tmp_path / "words.txt")
    with (tmp_path / "words.txt").open("rb") as file:
        tokenizer.load_userdict(file)
    assert all(word in tokenizer.lcut(text) for word, text in sentences.items())
    assert tokenizer.user_word_tag_tab["祁砚青"] == "nr"

    # A word that jieba invents by itself stops being formed once it is rejected.
    assert "青说" in tokenizer.lcut("教师砚青说")
    lexicon.reject("青说")
    tokenizer.load_userdict(io.BytesIO(export("jieba", "--status", "rejected").stdout_bytes))
    assert "青说" not in tokenizer.lcut("教师砚青说")


def test_the_lines_of_each_dictionary(export):
    def text(target):
        return export(target, "--kind", "person").stdout_bytes.decode()

    assert text("jieba") == "祁砚青 nr\n"
    assert text("hanlp") == "祁砚青 nr 1\n"
    assert text("ik") == text("pkuseg") == "祁砚青\n"
    assert text("fcitx5") == "祁砚青 qi'yan'qing 0\n"
    assert export("sogou", "--kind", "person").stdout_bytes == "'qi'yan'qing 祁砚青\r\n".encode(
        "gbk"
    )
    header, body = text("rime").split("\n...\n")
    assert body == "祁砚青\tqi yan qing\n"
    header = yaml.safe_load(header)
    assert (header["name"], header["import_tables"]) == ("newwords", ["luna_pinyin"])
    assert isinstance(header["version"], str)


@pytest.mark.parametrize("target", get_args(Target))
def test_an_export_can_be_read_back_as_a_dictionary(export, lexicon, sentences, tmp_path, target):
    lexicon.reject("头表示")
    result = export(target, "--out", tmp_path / "words")
    assert sorted(read_dictionary(tmp_path / "words")) == sorted(sentences)
    assert (result.stdout, result.stderr) == ("", f"wrote 6 words to {tmp_path / 'words'}\n")


def test_filters(export, lexicon, sentences):
    def words(*flags):
        return [json.loads(line)["word"] for line in export("jsonl", *flags).stdout.splitlines()]

    lexicon.reject("头表示")
    assert words() == [entry.word for entry in lexicon.words()]
    assert set(words("--no-terms")) == set(sentences) - {"潮汐经济"}
    assert words("--no-terms", "--kind", "term") == []
    assert set(words("--kind", "person,place")) == {"祁砚青", "鹭汀岛"}
    assert words("--prefix", "鷺") == ["鹭汀岛"]
    assert words("--status", "rejected") == ["头表示"]
    assert words("--limit", 2, "--offset", 1) == words()[1:3]
    assert words("--since", "2199-01-01") == []
    assert "No word matches" in export("ik", "--prefix", "无").stderr


def test_segmenters_get_every_spelling_and_rime_the_commonest(lexicon):
    (entry,) = lexicon.words(kind="place")
    island = replace(entry, spellings=("鹭汀岛", "鷺汀島"))
    wide = replace(entry, word="Ｑ７码头", spellings=("Ｑ７码头",))

    def words(target):
        lines = render([island, wide], target).content.decode().split("...\n")[-1].splitlines()
        return {line.split()[0] for line in lines}

    for target in ("jieba", "hanlp", "pkuseg"):
        assert words(target) == {"鹭汀岛", "鷺汀島", "Ｑ７码头", "Q7码头"}
    assert words("ik") == {"鹭汀岛", "鷺汀島", "Q7码头", "q7码头"}
    assert words("rime") == {"鹭汀岛"}


def test_ik_counts_the_words_that_it_cannot_match(export, lexicon):
    lexicon.accept(["AI眼镜", "Ｑ７码头"])
    assert export("ik").stderr == ""
    lexicon.accept(["米娅·索恩", "𠮷汀湾", "K-7航线", "5G+码头"])
    assert "IK cannot match 4 word(s)" in export("ik").stderr


def test_words_that_a_tool_cannot_use_are_named(export, lexicon):
    assert export("jieba").stderr == export("rime").stderr == ""
    lexicon.accept("米娅·索恩")
    for target, is_written in (("jieba", True), ("sogou", False)):
        result = export(target)
        assert "米娅·索恩" in result.stderr
        assert (result.stdout_bytes.count(b"\n") == 7) is is_written


def test_rime_is_named_after_its_file_and_versioned_by_its_words(export, lexicon, tmp_path):
    def header():
        export("rime", "--out", tmp_path / "news.dict.yaml")
        return yaml.safe_load((tmp_path / "news.dict.yaml").read_text("utf-8").split("...")[0])

    first = header()
    assert first["name"] == "news"
    assert header() == first
    lexicon.accept("碱稻")
    assert header()["version"] != first["version"]


@pytest.mark.parametrize("separator", [",", ";"])
def test_csv_has_a_mark_for_excel_and_no_formula(export, lexicon, separator):
    formulas = ["=1+1", "+好", "-好", "@好", "＝2+2", "好;=3+3", '=T("a,b")']
    lexicon.accept(formulas)
    content = export("csv").stdout_bytes
    assert content.startswith(b"\xef\xbb\xbfword,status,")
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=separator))
    assert len(rows) == 1 + 6 + len(formulas)
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@＝"))]
    assert "'=1+1,accepted" in content.decode()


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "words.txt"
    path.write_text("old")

    def fill_the_disk():
        with replacing(path) as file:
            file.write(b"half")
            file.flush()
            assert path.read_text() == "old"
            raise OSError(28, "No space left on device")

    with pytest.raises(NewwordsError, match=r"words\.txt: cannot write it: No space left"):
        fill_the_disk()
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_its_file_keep_what_they_were(export, tmp_path):
    real, link = tmp_path / "real.txt", tmp_path / "link.txt"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    with real.open() as reader:
        export("ik", "--kind", "person", "--out", link)
        assert reader.read() == "old"
    assert link.is_symlink()
    assert real.read_text("utf-8") == "祁砚青\n"
    assert stat.S_IMODE(real.stat().st_mode) == 0o640


def test_a_pipe_is_written_and_not_replaced(export, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        export("ik", "--kind", "person", "--out", pipe)
        assert reader.read().decode() == "祁砚青\n"


def test_a_missing_folder_is_named(export, tmp_path):
    with pytest.raises(NewwordsError, match=r"nowhere/words\.txt: cannot write it: No such file"):
        export("ik", "--out", tmp_path / "nowhere" / "words.txt")
