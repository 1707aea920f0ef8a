"""What the analysis is given: wrapped lines, spaced characters, handles and emoticon codes."""

import pytest

from extractor.documents import Document
from extractor.folding import visible
from extractor.library.tokens import tokens_and_lines

PARAGRAPHS = [
    "工程师褚砚舟说，新的航线已经开通，村民半小时就能收到药品。莉娜也来到了现场，她说自己等这一天等了3年。",
    "青禾县的夜校本周开学，木工课最热门。报名的人排到了街口，老师只好又加开了两个班级。",
]


def analysed(text, **fields):
    document = Document(text, **fields)
    assert len(document.content) == len(document.title_and_text), "offsets are kept"
    return visible(document.content)


def wrapped(paragraph, width):
    return [paragraph[start : start + width] for start in range(0, len(paragraph), width)]


@pytest.mark.parametrize("width", [11, 16, 19, 30])
@pytest.mark.parametrize(
    ("indent", "line_end", "paragraph_end"),
    [("\u3000\u3000", "\n", "\n"), ("", "\n", "\n\n"), ("\u3000\u3000", "\n\n", "\n\n")],
)
def test_wrapped_lines_are_one_paragraph(width, indent, line_end, paragraph_end):
    paragraphs = [indent + each for each in PARAGRAPHS]
    text = paragraph_end.join(line_end.join(wrapped(each, width)) for each in paragraphs)
    assert analysed(text) == paragraph_end.join(paragraphs)


def test_a_margin_and_trailing_spaces_do_not_part_the_lines():
    text = "".join(f"    {line} \n" for line in wrapped(PARAGRAPHS[1], 12))
    assert analysed(text).strip() == PARAGRAPHS[1]


@pytest.mark.parametrize(
    "page_break",
    ["\n\n7\n\n", "\n- 7 -\n", "\n\n\f", "\n\n   第 7 页 共 9 页\n\n\f", "\n\n7\n\n\f青禾县志\n\n"],
)
def test_a_sentence_goes_on_after_a_page_break(page_break):
    lines = wrapped(PARAGRAPHS[1], 11)
    text = "\n".join(lines[:2]) + page_break + "\n".join(lines[2:])
    assert analysed(text) == PARAGRAPHS[1]


def test_a_number_between_paragraphs_stays():
    first, second = ("\n".join(wrapped(each, 11)) for each in PARAGRAPHS)
    assert analysed(f"{first}\n\n2\n\n{second}") == "\n\n2\n\n".join(PARAGRAPHS)


def test_radicals_are_read_as_characters_and_the_text_is_kept():
    document = Document("⻘⽲县的⽊⼯⻢⼤⻰")
    assert (document.content, document.text[0]) == ("青禾县的木工马大龙", "⻘")


def test_a_title_is_never_joined_to_the_text():
    title, text = "青禾县夜校，本周开学了", "\n".join(wrapped(PARAGRAPHS[1], 11))
    assert analysed(f"{title}\n{text}", title=title) == f"{title}\n{PARAGRAPHS[1]}"


@pytest.mark.parametrize(
    "text",
    [
        "青禾山下晚风轻轻过\n木工房里灯火渐渐明\n老少同堂细细学手艺\n一刨一凿声声到天明。",
        "青禾山下晚，木工房里灯\n老少同堂坐，一刨一凿声\n夜深人未散，月上小窗明。",
        "夜校开学，木工课最热门\n航线开通了，药品送进村\n县里新建食堂，老人叫好\n暴雨将至",
        "1. 带好工具，准时到校\n2. 听从安排，注意安全\n3. 下课以后，打扫教室。",
        "木工夜校\n社区食堂\n送药航线\n",
        "我在渡口等你，等那\n迟到的船，和一整夜的雨\n灯还亮着，岸上没有人声\n水退了，我们谁也不说话。",
        "我在渡口等你，等一条迟到的船\n雨落了一夜，岸上没有别人声\n灯还亮着，照见水里的旧月亮\n"
        "你说过的话，都长成了芦苇荡\n风吹过来的时候，它们就低头\n天快亮了，我们谁也不说话。",
        "我在黄昏的渡口等你，等一条从上游慢慢漂来的旧木船\n雨落了整整一个夜晚，岸上再也没有别的人走过的声音了\n"
        "灯还在远处亮着，照见水里那一枚很久以前的月亮\n你说过的那些话，如今都长成了河滩上白茫茫的芦苇。",
        f"夜校开学，木工课最热门\n{PARAGRAPHS[1]}\n航线开通了，药品送进村\n{PARAGRAPHS[0]}",
    ],
    ids=[
        "verse",
        "couplets",
        "headlines",
        "list",
        "words",
        "free verse",
        "even",
        "long",
        "subheads",
    ],
)
def test_other_lines_stay_apart(text):
    assert analysed(text) == text


@pytest.mark.parametrize("space", [" ", "\u3000", "  "])
def test_spaced_characters_are_joined(space):
    assert analysed(space.join("工程师褚砚舟来到现场")) == "工程师褚砚舟来到现场"


def test_spaces_between_words_stay():
    assert analysed("工程师 褚砚舟 也 来 了 现场 看 航线") == "工程师 褚砚舟 也 来 了 现场 看 航线"


@pytest.mark.parametrize(
    ("text", "prose"),
    [
        ("回复@青禾小满:好课[鼓掌][笑cry]", "回复 : 好课"),
        ("[鼓掌]好课//@青禾_小满-2：同意 ＠木工老褚", "好课// ：同意"),
        ("#木工夜校#开学[小电视_微笑]，谢谢@木工老褚。", "#木工夜校#开学 ，谢谢 。"),
        ("[记者手记]见[[夜校]]开学[1]", "[记者手记]见[[夜校]]开学[1]"),
        ("请@你的三位好友一起来参加今晚的木工课。", "请@你的三位好友一起来参加今晚的木工课。"),
        ("@老褚明天来青禾县吗？问问@小满。", "@老褚明天来青禾县吗？问问 。"),
        ("同去 @青禾小满 @爱做木工的老褚", "同去"),
        ("报了[木工夜校]，又去[青禾县]玩", "报了[木工夜校]，又去[青禾县]玩"),
        ("见[加油](/a)和[青禾](//a.example)", "见[加油](/a)和[青禾](//a.example)"),
        ("太难[允悲]下次再来吧[刨花]好[刨花][木屑]好[笑哭R]好。[刨花]", "太难下次再来吧好好好。"),
        ("[褚砚舟]：来吧[莉娜]：好\n[熊猫] ：走", "[褚砚舟]：来吧[莉娜]：好\n[熊猫] ：走"),
        ("[褚砚舟]\n来吧\n[刨花]", "[褚砚舟]\n来吧\n"),
        ("去§a木工夜校§r和§6§L青禾县，见§12", "去木工夜校和青禾县，见§12"),
        ("写信到a@example.org报名", "写信到a@example.org报名"),
    ],
)
def test_handles_and_emoticon_codes_are_not_analysed(text, prose):
    assert analysed(text).replace(" ", "") == prose.replace(" ", "")


def test_tokens_still_spell_the_text():
    document = Document("[鼓掌]好 课@木工老褚 来[笑cry][鼓掌]")
    tokens, _ = tokens_and_lines(document, str.split)
    assert tokens == ["[鼓掌]", "好", "课", "@木工老褚", "来", "[笑cry]", "[鼓掌]"]


def test_markup_none_leaves_the_text_as_it_is(read):
    (document,) = read("好课[鼓掌]", markup="none")
    assert document.content == "好课[鼓掌]"
