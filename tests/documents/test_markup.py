import random

import pytest

from extractor.documents import InputSettings
from extractor.documents.prose.markup import parse_to_text, to_text


@pytest.mark.parametrize(
    "text",
    [
        " 气温<5度，湿度>80% \r\n\u3000第二行\u200b ",
        "A&B公司的网址是 ?a=1&copy=2，R&D;",
        "若 a<b 且 c>d，则用<p>标签",
        "他读了《评<夜校>》和<Night School>",
    ],
)
def test_plain_text_comes_through_exactly(read, text):
    assert read({"text": text}).texts == [text]


@pytest.mark.parametrize(
    ("body", "text"),
    [
        ("<p>市民<b>夜</b>校</p><p>开学</p>", "市民夜校\n开学"),
        ("夜校<BR>开学<hr/>了", "夜校\n开学\n了"),
        ("<table><tr><td>夜校<td>开学</table>", "夜校\n开学"),
        ("<ul><li>夜校<li>开学</ul>了", "夜校\n开学\n了"),
        ('<p title="甲>乙">夜校<!-- 广告 --></p>', "夜校"),
        ("<p>夜校</p><script>s='<p>广告'</script><style>p{}</style>", "夜校"),
        ('<p>夜校</p><script src="a.js"/><p>开学</p>', "夜校\n开学"),
        ("<p><ruby>夜<rt>yè</rt></ruby>校</p>", "夜校"),
        ("<p>&#22812;&#x6821;&nbsp;&lt;b&gt;</p>", "夜校 <b>"),
        ("&#22812;&#x6821;&middot;A&amp;B", "夜校·A&B"),
        ("&lt;p&gt;夜校&lt;/p&gt;&lt;p&gt;开学&lt;/p&gt;", "夜校\n开学"),
    ],
)
def test_html_bodies(read, body, text):
    assert read({"text": body}).texts == [text]


def test_the_user_may_overrule_the_detection(read):
    assert read({"text": "<p>夜校&amp;</p>"}, markup="none").texts == ["<p>夜校&amp;</p>"]
    assert read({"text": "夜校<p>开学"}, markup="html").texts == ["夜校\n开学"]


@pytest.mark.parametrize("suffix", [".html", ""])
def test_a_page_gives_its_story_and_what_it_says_of_itself(read, suffix):
    page = """<!DOCTYPE html><html><head><title>夜校开学_临江晚报</title>
        <link rel="canonical" href="https://news.example/1">
        <meta property="article:published_time" content="2024-03-05T19:30:00+08:00"></head>
        <body><header>临江晚报</header><nav><div class="nav">首页</div></nav>
        <form><h1>夜校开学</h1><p>木工课最热门。</p></form>
        <aside>热门推荐</aside><footer id="footer" hidden>版权所有</footer></body></html>"""
    (document,) = read(page, suffix)
    assert document.content == "夜校开学\n木工课最热门。"
    assert (document.title, document.source, document.published.day) == (
        "夜校开学",
        "news.example",
        5,
    )


def test_a_tag_with_endless_attributes_is_refused(read):
    attributes = " ".join(f"a{number}=1" for number in range(6000))
    assert "attributes" in read({"text": f"<p {attributes}>夜校</p>"}).refusals[0]
    image = f'<img src="data:image/png;base64,{"A/" * 20_000}">'
    assert read({"text": f"夜校{image}开学"}).texts == ["夜校\n开学"]


def test_the_shortcut_agrees_with_the_parser():
    pieces = ["<p>", "</p>", '<p class="a">', "<br>", "<br />", "<div>", "</div>", "<b>", "</b>"]
    pieces += [
        '<a href="/x">',
        "</a>",
        "<span>",
        "</strong>",
        "夜校",
        " ",
        "\r",
        "&nbsp;",
        ">",
        "a",
    ]
    generator, settings = random.Random(1), InputSettings()
    for _ in range(2000):
        body = "".join(generator.choices(pieces, k=generator.randrange(12)))
        assert to_text(body, "html", settings) == parse_to_text(body, settings), body


@pytest.mark.parametrize(
    ("body", "text"),
    [
        ("甲<br>用<template>写乙", "甲\n用<template>写乙"),
        ("<p>若x<y，则乙</p><p>丙</p>", "若x<y，则乙\n丙"),
        ("甲<br>以<script>开头，以</script>结尾", "甲\n以<script>开头，以结尾"),
        ("<p>讲<script>标签</p><script>f('广告')</script>", "讲<script>标签"),
        ("甲<br><script>document.write('本文来自某某网站')</script>乙", "甲\n乙"),
        ("甲<br>若a<b c=3 则乙", "甲\n若a<b c=3 则乙"),
        ('<p><a href="/x>甲</a></p><p class="b">乙</p>', "甲\n乙"),
        ("<p>甲</p><script>var cut = ", "甲"),
        ("<p><![CDATA[甲]]></p><img alt=美丽 的 风景><noscript>请开启脚本</noscript>", "甲"),
    ],
)
def test_a_tag_in_the_prose_hides_no_text(read, body, text):
    assert read({"text": body}).texts == [text]


def test_nesting_is_limited_in_simple_bodies_too(read):
    assert "max_nesting" in read({"text": "<div>" * 501 + "夜校"}).refusals[0]
