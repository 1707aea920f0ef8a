import pytest

from extractor.documents import InputSettings
from extractor.documents.prose.markup import to_text


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("# 夜校\n\n市民**夜**校_开学_。\n===\n", "夜校\n市民夜校_开学_。"),
        ("**提示：**夜校~~停课~~开学", "提示：夜校停课开学"),
        ("- [x] 木工\n> 1. 陶艺\n\n---\n", "木工\n陶艺"),
        ("见[课表](https://example.org/课程 '标题')和![海报](图片/海报.png)", "见课表和 海报"),
        ("见[课表][1]\n\n[1]: https://example.org/课程", "见课表"),
        ("夜校[^1]\n\n[^1]: 木工/陶艺\n\n[注]: 另见下文", "夜校\n木工/陶艺\n[注]: 另见下文"),
        ("甲\n```python\n# 注释\n```\n乙\n~~~\n代码\n~~~\n丙", "甲\n乙\n丙"),
        ("- 甲\n    ```\n    代码\n    ```\n> ```\n> 代码\n> ```\n\n乙", "甲\n乙"),
        ("甲\n\n```\n\n没有关上", "甲\n```\n没有关上"),
        ("~~~开学啦~~~\n\n木工\n\n~~~放假啦~~~", "开学啦\n木工\n放假啦"),
        ("```输出\n代码\n```\n甲<https://example.org/课>\n```\n代码\n```", "甲"),
        ("```a\n甲\n\n```b\n乙", "```a\n甲\n```b\n乙"),
        ("甲\n\n    缩进的段落", "甲\n缩进的段落"),
        ("|课|\n|:-:|\n|木工|多余|", "课\n木工 多余"),
        ("--- \ntitle: 夜校\nlayout: post\n---\n开学", "夜校\n开学"),
        ("甲<br>乙\n\n`<template>`和<script>丙\n\n丁", "甲\n乙\n<template>和<script>丙\n丁"),
        ("<!--\n\n草稿\n\n-->\n<script>\nf('广告')\n</script>\n\n正文", "正文"),
        ('<div align="center">\n\n**夜校**，讲`<html>`\n\n</div>', "夜校，讲<html>"),
        (">" * 300 + "深处", "深处"),
    ],
)
def test_markdown_gives_its_text(read, source, text):
    result = read(source, ".md")
    assert (result.texts[0].lstrip(">"), result.refusals) == (text, [])


def test_markdown_is_split_by_the_lines_of_the_file(read):
    source = "# 夜校\n\n```\n甲\n\n乙\n```\n\n- 木工\n- *陶艺*\n"
    lines = read(source, ".markdown", split="line")
    assert [(each.text, each.place.rpartition(":")[2]) for each in lines] == [
        ("夜校", "1"),
        ("木工", "9"),
        ("陶艺", "10"),
    ]
    assert read(source, ".md", split="paragraph").texts == ["夜校", "木工\n陶艺"]


def test_the_user_may_say_what_is_markdown(read):
    assert read("# 夜校", format="markdown").texts == ["夜校"]
    assert read("# 夜校", ".md", format="text").texts == ["# 夜校"]
    assert read("# 夜校", ".md", markup="none").texts == ["# 夜校"]


def test_markdown_remembers_how_it_used_to_be_read(read):
    source = "# 夜校\n\n**开学**<br>了\n"
    (document,) = read(source, ".md")
    assert document.former_text == to_text(source, "auto", InputSettings()) != document.text
