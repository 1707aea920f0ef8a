import pytest

from extractor.config import Settings
from extractor.documents import InputError, InputSettings, read_lines
from extractor.encoding_detection import decode_chunks

SIMPLIFIED = "青禾县开通首条无人机送药航线。\n村民半小时就能收到药品。"
TRADITIONAL = "青禾縣開通首條無人機送藥航線。\n村民半小時就能收到藥品。"
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "gb18030"]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("text", [SIMPLIFIED, TRADITIONAL, "𠮷田先生在市民夜校学习木工"])
def test_encoding_is_detected(read, text, encoding, mark):
    assert read((mark + text).encode(encoding), ".txt").texts == [text]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(TRADITIONAL, "big5"), (f"{TRADITIONAL}佢哋喺嗰度，啲嘢好靚。", "big5hkscs")],
)
def test_big5(read, text, encoding):
    assert read(text.encode(encoding), ".txt").texts == [text]


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_line_ends(read, line_end):
    assert read(SIMPLIFIED.replace("\n", line_end)).texts == [SIMPLIFIED]


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030", "utf-16"])
def test_a_chunk_may_end_anywhere(encoding):
    data = (SIMPLIFIED * 3).replace("\n", "\r\n").encode(encoding)
    for cut in range(30, len(data)):
        assert "".join(decode_chunks([data[:cut], data[cut:]], None)) == SIMPLIFIED * 3


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030"])
@pytest.mark.parametrize("before_boundary", range(5))
def test_chinese_after_a_long_ascii_start(read, encoding, before_boundary):
    text = "x" * (65_536 - before_boundary) + SIMPLIFIED
    assert read(text.encode(encoding)).texts == [text]


def test_gb18030_that_is_valid_utf8_too(read):
    assert read("学习".encode("gb18030")).texts == ["学习"]


@pytest.mark.parametrize("text", ["Café déjà vu", "Привет, мир", "😀"])
def test_utf8_without_chinese(read, text):
    assert read(text).texts == [text]


def test_an_ambiguous_file_names_the_flag_that_settles_it(read):
    data = b"\xb3\xf5\xb5\xf3"
    (refusal,) = read(data).refusals
    assert "--encoding gb18030" in refusal and "--encoding big5" in refusal
    assert read(data, encoding="big5").texts == [data.decode("big5")]
    assert read(data, encoding="gbk").texts == [data.decode("gbk")]


def test_another_code_page_is_not_guessed(read):
    data = "Müller à Noël, très déçu".encode("cp1252")
    assert "--encoding" in read(data).refusals[0]
    assert read(data, encoding="cp1252").texts == ["Müller à Noël, très déçu"]


def test_the_flag_yields_to_plain_utf8_so_that_a_folder_may_be_mixed(read):
    assert read(SIMPLIFIED, encoding="big5").texts == [SIMPLIFIED]


def test_a_wrong_declaration_is_overruled(read):
    page = f'<html><meta charset="iso-8859-1"><p>{SIMPLIFIED}</p></html>'
    assert read(page.encode("gb18030"), ".html").texts == [SIMPLIFIED]


def test_a_stray_byte_costs_only_its_line(read):
    line = '{"text": "村民收到药品"}\n'.encode()
    result = read(line + b'{"text": "\xff"}\n' + line, ".jsonl")
    assert len(result.texts) == 2
    assert result.refusals[0].startswith(".jsonl:2: the line has bytes")


@pytest.mark.parametrize("encodings", [("utf-8", "gb18030"), ("gb18030", "utf-8")])
def test_joined_files_of_two_encodings_are_never_misread(read, encodings):
    lines = "村民半小时就能收到药品\n" * 4000
    result = read(b"".join(lines.encode(each) for each in encodings), split="line")
    assert set(result.texts) == {"村民半小时就能收到药品"}
    assert len(result.texts) == len(result.refusals) == 4000


def test_read_lines(tmp_path):
    path = tmp_path / "corpus.txt"
    path.write_bytes(TRADITIONAL.encode("big5"))
    assert list(read_lines(path)) == list(enumerate(TRADITIONAL.split("\n"), 1))
    path.write_bytes(SIMPLIFIED.encode() + b"\xff")
    with pytest.raises(InputError, match=r"corpus\.txt:2: .*save the file as UTF-8"):
        list(read_lines(path))


@pytest.mark.parametrize("given", [None, "cp936"])
def test_the_euro_of_windows(read, given):
    data = f"{SIMPLIFIED}每次5?，包月?30".encode("gbk").replace(b"?", b"\x80")
    assert read(data, encoding=given).texts == [f"{SIMPLIFIED}每次5€，包月€30"]


def test_a_seven_bit_encoding_can_be_given(read):
    assert read(SIMPLIFIED.encode("hz"), encoding="hz").texts == [SIMPLIFIED]


def test_a_damaged_byte_costs_a_page_one_paragraph(read):
    page = "<html><p>村民收到药品</p><p>航线?开通</p><script>a='?'</script></html>".encode()
    result = read(page.replace(b"?", b"\xff"), ".html")
    assert result.texts == ["村民收到药品"]
    (refusal,) = result.refusals
    assert "航线?开通" in refusal


def test_a_file_in_another_encoding_than_the_given_one_is_refused_once(read):
    (refusal,) = read(f"{SIMPLIFIED}\n".encode("gbk") * 20, encoding="utf-8").refusals
    assert "--encoding" in refusal


@pytest.mark.parametrize(
    ("text", "encoding", "field"),
    [
        ("# 字段\ninput:\n  text_field: 新闻正文\n", "gbk", "新闻正文"),
        ("# 欄位名稱\ninput:\n  text_field: 新聞內容\n", "big5", "新聞內容"),
        ("input:\n  text_field: 正文\n", "utf-16", "正文"),
        ("input:\n  text_field: story # café\n", "cp1252", "story"),
    ],
)
def test_settings_may_be_in_any_encoding(tmp_path, text, encoding, field):
    (path := tmp_path / "settings.yaml").write_bytes(text.encode(encoding))
    assert Settings(path).section("input", InputSettings).text_field == field


@pytest.mark.parametrize("damage", [b"\xc4\0", b"\xff", "本书由网友整理上传".encode()])
def test_any_damage_early_in_a_novel_costs_one_line(read, damage):
    lines = "我们的夜校今天开学了，大家都来上课。\n" * 20
    result = read(damage + b"\n" + lines.encode("gbk"), ".txt")
    assert result.texts == [lines]
    (refusal,) = result.refusals
    assert refusal.startswith(".txt:1: ")
