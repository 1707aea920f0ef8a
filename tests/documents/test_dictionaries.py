import gzip

import pytest

from extractor.documents import InputError, read_dictionary

WORDS = ["木工夜校", "莉娜·沃德", "7G手环"]
FORMATS = {
    "plain": "木工夜校\n\n 莉娜·沃德 \n# note\n7G\u200b手环",
    "jieba": "木工夜校 12 n\n莉娜·沃德 nr\n7G手环 3\n",
    "HanLP": "木工夜校 n 12 nz 3\n莉娜·沃德 nrf 1\n7G手环\tnz\t3\n",
    "Rime": '#\n---\nname: a\nversion: "1"\n...\n木工夜校\tmu gong\t5\n莉娜·沃德\n7G手环\t\t1\n',
    "columns": "---\nname: a\ncolumns: [code, text]\n...\nm\t木工夜校\nl\t莉娜·沃德\ng\t7G手环",
    "CC-CEDICT": (
        "#! version=2\n木工夜校 木工夜校 [mu4 gong1] /school/\n"
        "莉娜·沃德 莉娜·沃德 [[Li4na4 · Wo4de2]] /a [b] c/d/\n7G手环 7G手环 [] /band/"
    ),
    "table": '新词表\nkind,word\nword,木工夜校\nperson,"莉娜·沃德"\n,\nterm,7G手环\n',
    "Chinese header": "词语\t词频\n木工夜校\t5\n莉娜·沃德\t4\n7G手环\t3\n",
    "no header": "木工夜校,5\n莉娜·沃德,4,nr\n7G手环,3\n",
    "JSON Lines": '{"word": "木工夜校"}\n{"word": "莉娜·沃德", "score": 1}\n{"word": "7G手环"}',
}


@pytest.fixture
def words_of(tmp_path):
    def words_of(content, **options):
        path = tmp_path / "words.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_dictionary(path, **options)

    return words_of


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gb18030"])
@pytest.mark.parametrize("name", FORMATS)
def test_formats(words_of, name, encoding):
    assert words_of(FORMATS[name].replace("\n", "\r\n").encode(encoding)) == WORDS


def test_big5_and_gzip(words_of):
    words = ["送藥航線", "市民夜校", "社區食堂"]
    assert words_of(gzip.compress("\n".join(words).encode("big5"))) == words


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("送藥 送药 [song4 yao4] /to deliver medicine/", ["送藥", "送药"]),
        ("Night School 3 nz", ["Night School"]),
        ("c# 3 nz", ["c#"]),
        ("Pad 夜校 3", ["Pad 夜校"]),
        ("𠮷村\u30005", ["𠮷村"]),
        ("木工夜校 # 新开的", ["木工夜校"]),
        ("木工夜校/nz", ["木工夜校"]),
        ("活到老，学到老", ["活到老，学到老"]),
        ("新词\tn", ["新词"]),
        ("1,000", ["1,000"]),
    ],
)
def test_lines(words_of, line, words):
    assert words_of(line) == words


@pytest.mark.parametrize(
    "line",
    [
        "木工 夜校",
        "木工,夜校",
        "木工\t夜校",
        "12 夜校",
        "夜校 3 ?!",
        "送藥 送药 [song4",
        '{"a": 1}',
    ],
)
def test_a_line_in_the_wrong_form_is_named(words_of, line):
    content = f"木工夜校\n{line}\n社区食堂\n"
    with pytest.raises(InputError, match=r"words\.txt:2: "):
        words_of(content)
    refusals = []
    assert words_of(content, on_refusal=refusals.append) == ["木工夜校", "社区食堂"]
    assert len(refusals) == 1


def test_a_word_that_no_text_could_match_is_named_and_passed_over(words_of, caplog):
    assert words_of("木工夜校\n夜\x08校\n社区食堂\n") == ["木工夜校", "社区食堂"]
    assert "words.txt:2: " in caplog.text


def test_faults_of_the_whole_file(words_of, tmp_path):
    with pytest.raises(InputError, match="Rime header does not end"):
        words_of("---\nname: a\n木工夜校\n")
    with pytest.raises(InputError, match="missing: No such file"):
        read_dictionary(tmp_path / "missing")


@pytest.mark.parametrize(
    "export",
    [
        "mu'gong'ye'xiao 木工夜校 4\nqing'he 青禾 2",
        "'mu'gong'ye'xiao 木工夜校\n'qing'he 青禾",
        "mu gong ye xiao 木工夜校\nqinghe 青禾",
        "#@/db_type\tuserdb\n"
        "mu gong ye xiao \t木工夜校\tc=5 d=0.9 t=2\nqing he \t青禾\tc=1 d=1 t=2",
        "# Gboard Dictionary version:1\nmgyx\t木工夜校\tzh-CN\nqh\t青禾\tzh-CN",
        "mu gong ye xiao,木工夜校,3\n青禾=qing'he",
        "says 木工夜校\ngett 青禾",
        "木工夜校\t3\tmu gong ye xiao\n青禾\t1\tqing he",
        "木工夜校 mu'gong'ye'xiao -0.5\n青禾 qing'he 0",
        "木工夜校(mu|gong|ye|xiao) 3\n青禾 qing|he 2",
        "; 自定义短语\nmgyx,1=木工夜校\nqh=2,青禾",
        "名称=我的词库\n作者=某人\n编辑=1\n\n木工夜校\tmu'gong'ye'xiao\t9\n青禾\tqing'he\t9",
        "木mu工gong夜ye校xiao\n青qing禾he",
        "木工夜校 3 ㄇㄨˋ ㄍㄨㄥ ㄧㄝˋ ㄒㄧㄠˋ\n青禾 ㄑㄧㄥ-ㄏㄜˊ",
    ],
)
def test_the_exports_of_input_methods(words_of, export):
    assert words_of(export.encode("utf-16")) == ["木工夜校", "青禾"]


def test_a_latin_part_of_a_word_is_no_code(words_of):
    assert words_of("mini 电脑 5\n木工夜校\n打call\n") == ["mini 电脑", "木工夜校", "打call"]


@pytest.mark.parametrize("header", [b"\x40\x15\0\0DCS\x01", b"\x40\x15\0\0ECS\x01"])
def test_a_cell_dictionary_is_named(words_of, header):
    with pytest.raises(InputError, match="Sogou cell dictionary"):
        words_of(header + bytes(100))


GLOSSARY = '术语表,,\n术语,同义词,说明\n木工夜校,木工班,"晚上开课, 教木工"\n社区食堂,,供应午饭\n'


def test_of_several_chinese_columns_the_first_is_taken_and_named(words_of, caplog):
    assert words_of(GLOSSARY) == ["木工夜校", "社区食堂"]
    assert "words.txt: took the words in column '术语'" in caplog.text
    assert words_of("1\t木工夜校\t晚上开课\n2\t社区食堂\t供应午饭\n") == ["木工夜校", "社区食堂"]
    assert words_of("说明,术语\n,\n晚上开课,木工夜校\n,\n") == ["木工夜校"]


def test_or_those_that_are_asked_for(words_of):
    assert words_of(GLOSSARY, columns=["1", "同义词"]) == ["木工夜校", "木工班", "社区食堂"]
    assert words_of("木工夜校\n", columns=["同义词"]) == ["木工夜校"]
    with pytest.raises(InputError, match=r"'别名'.*among '术语'"):
        words_of(GLOSSARY, columns=["别名"])
