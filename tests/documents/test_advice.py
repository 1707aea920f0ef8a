"""A message's advice is taken out of the message, and followed."""

import re
import subprocess

import pytest
from typer.testing import CliRunner

from extractor.cli import app
from tests.documents.test_tables import parquet, workbook

STORY = "我们的夜校今天开学了。"
_FLAG = re.compile(r"--(?:encoding|split|input-format|dates|ids) [a-z][\w-]*")


def newwords(*arguments, stdin=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin)


def messages(result):
    return result.stderr + (str(result.exception) if result.exit_code == 1 else "")


@pytest.fixture
def saved(tmp_path):
    def saved(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return saved


@pytest.fixture
def ingest(redis_url):
    return lambda *arguments: newwords("ingest", "--lexicon", redis_url, *arguments)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("short.txt", b"\xb3\xf5\xb5\xf3"),
        ("long.txt", f"{STORY}\n\n" * 10),
        ("lines.txt", f"{STORY}\n" * 10),
        ("other.xml", "<a><b>夜校</b></a>"),
    ],
)
def test_each_flag_that_a_refusal_spells_out_works(saved, monkeypatch, name, content):
    monkeypatch.setenv("NEWWORDS_INPUT_MAX_DOCUMENT_LENGTH", "50")
    path = saved(name, content)
    refused = newwords("segment", path)
    flags = _FLAG.findall(refused.stderr)
    assert refused.exit_code == 3 and flags
    for flag in flags:
        result = newwords("segment", path, *flag.split())
        assert result.exit_code == 0 and result.stdout.strip(), flag


@pytest.mark.parametrize(
    ("name", "content", "field"),
    [
        ("a.json", f'{{"story": "{STORY}"}}', "story"),
        ("a.json", f'{{"page": {{"story": "{STORY}"}}}}', "page.story"),
        ("a.json", f'{{"statuses": [{{"story": "{STORY}"}}]}}', "statuses.story"),
        ("a.csv", f"id,story\n1,{STORY}\n", "story"),
        ("a.xml", f"<all><row><story>{STORY}</story></row></all>", "story"),
        ("a.xlsx", workbook(news=[["id", "story"], [1, STORY]]), "story"),
        ("a.parquet", parquet(story=[STORY]), "story"),
    ],
    ids=lambda value: value if value[:2] == "a." else "",
)
def test_naming_the_text_field_works(saved, name, content, field):
    path = saved(name, content)
    assert re.search(f"[<']{field}[>'].*--text-field", newwords("segment", path).stderr)
    result = newwords("segment", path, "--text-field", field)
    assert (result.exit_code, "".join(result.stdout.split())) == (0, STORY)


def test_deleting_the_damaged_bytes_works(saved):
    data = f"{STORY}\n{STORY}?\n{STORY}".encode("gbk")
    damaged = newwords("segment", saved("a.txt", data.replace(b"?", b"\xcf")))
    assert re.search(r"a\.txt:2: .* delete them", damaged.stderr)
    assert (damaged.exit_code, len(damaged.stdout.splitlines())) == (3, 2)
    assert newwords("segment", saved("a.txt", data.replace(b"?", b""))).exit_code == 0


def test_giving_the_order_of_dates_works(saved, ingest):
    path = saved("a.csv", f"date,text\n03/05/2024,{STORY}\n")
    (flag,) = _FLAG.findall(ingest(path).stderr)
    assert "1 document," in ingest(path, *flag.split()).stderr


@pytest.mark.parametrize(("line", "count"), [("第{}天，夜校开学。\n", 60), ("教育\t第{}天\n", 3)])
def test_a_file_of_many_documents_ends_with_the_way_to_split_it(saved, ingest, line, count):
    path = saved("a.txt", "".join(map(line.format, range(count))))
    flag = _FLAG.findall(ingest(path).stderr.splitlines()[-1])[0]
    assert "--split" not in newwords("discover", path).stderr  # It cuts long texts itself.
    result = ingest(path, *flag.split())
    assert f"{count} documents," in result.stderr and "--split" not in result.stderr


def test_ids_that_return_with_other_texts_can_be_ignored(saved, ingest):
    first = saved("a.csv", "id,text\n1,夜校开学\n2,航线开通\n2,食堂开门\n2,航线开通\n")
    assert "warning: 1 of the duplicates" in ingest(first).stderr
    assert "warning: 1 of the duplicates" in newwords("discover", first).stderr
    later = saved("b.csv", "id,text\n1,夜校开学\n1,木工课满了\n2,药品送到了\n")
    (warning,) = [line for line in ingest(later).stderr.splitlines() if "warning" in line]
    assert "2 of the duplicates" in warning
    result = ingest(first, later, *_FLAG.findall(warning)[0].split())
    assert "3 documents, 4 duplicates" in result.stderr and "warning" not in result.stderr


def test_a_short_article_needs_no_advice(saved, ingest):
    assert "note" not in ingest(saved("a.txt", f"{STORY}\n" * 5)).stderr


def test_naming_the_files_that_were_passed_over_works(saved):
    folder = saved("by topic/教育.seg", STORY).parent
    result = newwords("segment", folder)
    assert result.exit_code == 1
    pattern = messages(result).rpartition("themselves: ")[2]
    expanded = subprocess.check_output(f"printf '%s\\n' {pattern}", shell=True, text=True)
    assert "".join(newwords("segment", *expanded.splitlines()).stdout.split()) == STORY


def test_taking_out_the_spaces_works():
    spaced = "工程师 褚 砚舟 说 新 的 航线 已经 开通"
    assert "take them out" in newwords("extract", stdin=spaced).stderr
    result = newwords("extract", stdin=spaced.replace(" ", ""))
    assert "褚砚舟" in result.stdout and not result.stderr


@pytest.mark.parametrize(
    ("name", "content"), [("a.txt", " \n"), ("a.json", "[]"), ("a.csv", "text")]
)
def test_a_run_that_reads_no_document_fails(saved, ingest, name, content):
    path = saved(name, content)
    for result in (newwords("extract", path), ingest(path)):
        assert result.exit_code == 3 if content.strip() else result.exception
        assert "no document was read" in messages(result) and name in messages(result)


def test_one_bad_entry_of_a_list_never_costs_the_others(saved, redis_url):
    path = saved("words.txt", '木工夜校\n两个 词语\nNight School\n{"word": "两 词"}\n社区食堂\n')
    result = newwords("accept", "--file", path, "--lexicon", redis_url)
    assert result.exit_code == 3 and "words.txt:2: " in result.stderr and "'两 词'" in result.stderr
    assert "3 changed" in result.stderr and "Night School" in result.stdout
    exported = newwords("export", "--to", "hanlp", "--lexicon", redis_url)
    assert "Night School" in exported.stderr and "Night" not in exported.stdout
