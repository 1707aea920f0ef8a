"""Every Han character of the prose reaches the analysis, or a refusal names its line."""

import csv
import io
import json
import random
from xml.sax.saxutils import escape

import pytest

from extractor.documents import Document, InputSettings
from extractor.documents.containers.files import text_chunks
from extractor.documents.model import CHINESE
from extractor.documents.reading import read_text
from tests.documents.test_fuzzing import ROUNDS

WORDS = ["我们", "夜校", "今天", "开学", "大家", "来到", "这里", "学习", "木工", "老师", "𠮷田"]
# What stands between the words when people write about code, or decorate their text.
STRAYS = [
    *("，", "。", " ", "\n", "\n\n", "\n    ", "\t", '"', "'", ",", "|", "\\", "&", "&amp;", "`"),
    *(
        "<br>",
        "<p>",
        "</p>",
        "<b>",
        "</div>",
        "<td>",
        "<table>",
        '<a href="/x">',
        "x<y",
        "a<b ",
        ">",
    ),
    *("<script>", "<style>", "<title>", "<template>", "<textarea>", "<select>", "<svg>", "<rt>"),
    *("<noscript>", "<iframe>", "<object>", "<!--", "<![CDATA[", "<?", "<!", "</", "<body>"),
    *("<nav>", "<button>", "<plaintext>", "<frameset>", "`<script>`", "`</script>`"),
    *("**", "_", "~~", "\n# ", "\n- ", "\n> ", "\n1. ", "\n---\n", "\n|-|\n", "[^1]", "\n[^1]: "),
]


def prose(generator):
    pieces = []
    for _ in range(generator.randint(1, 14)):
        pieces += "".join(generator.choices(WORDS, k=generator.randint(2, 6))), "，"
        pieces += generator.choices(STRAYS, k=generator.randint(0, 2))
    return "".join(pieces)


def as_row(text):
    csv.writer(table := io.StringIO()).writerows([("id", "text"), (1, text)])
    return table.getvalue()


FORMS = {
    "text": str,
    "markdown": str,
    "json": lambda text: json.dumps({"text": text}, ensure_ascii=False),
    "csv": as_row,
    "xml": lambda text: f"<doc><content>{escape(text)}</content></doc>",
}


def read(data, form, **options):
    settings = InputSettings(**options)
    suggested = None if form == "text" else form
    return list(read_text(text_chunks([data], settings), "file", settings, suggested))


def analysed(items):
    return CHINESE.findall("".join(item.content for item in items if isinstance(item, Document)))


@pytest.mark.parametrize("form", FORMS)
def test_all_prose_reaches_the_analysis(form):
    generator = random.Random(form)
    for _ in range(ROUNDS // 3):
        text = prose(generator)
        data = FORMS[form](text).encode(generator.choice(["utf-8", "utf-16"]))
        split = generator.choice(["file", "paragraph", "line"])
        assert analysed(read(data, form, split=split)) == CHINESE.findall(text), (text, split)


@pytest.mark.parametrize("form", ["text", "markdown"])
def test_a_damaged_byte_costs_the_line_that_is_named_and_no_other(form):
    generator = random.Random(form)
    for _ in range(ROUNDS // 10):
        lines = ["今天我们大家都来到这里，一起学习木工。", *prose(generator).split("\n")]
        encoding = generator.choice(["utf-8", "gb18030"])
        encoded = [line.encode(encoding) for line in lines]
        damaged = generator.randrange(1, len(lines))
        encoded[damaged] += "木".encode(encoding)[:1]
        split = generator.choice(["file", "paragraph", "line"])
        items = read(b"\r\n".join(encoded), form, split=split)
        assert f"file:{damaged + 1}" in [i.place for i in items if not isinstance(i, Document)]
        del lines[damaged]
        assert analysed(items) == CHINESE.findall("".join(lines)), (lines, split)
