"""Emoticon codes and handles, as in `回复@某人:好[微笑]`. They are not prose, and give no words.

Brackets and `@` stand in prose too, so each needs evidence.
"""

import re
from itertools import chain, pairwise

from extractor.folding import HAN, fold

Spans = list[tuple[int, int]]

_HAN = re.compile(f"[{HAN}]")
_MARK = re.compile(
    # Not a wiki's [[link]], nor Markdown's [link](address).
    r"\[(?<!\[\[)(?:[^\W_]{1,10}_)?[^\W_]{1,7}\](?!\([!-~]|\(\S*[/.]\w)"
    r"|[@＠][\w·-]{2,30}(?![\w·-])"
    # A game's codes of colour and style.
    rf"|§(?:[a-fk-orA-FK-OR]|\d(?=[{HAN}§]))"
)
# Weibo, WeChat, QQ, Douyin and Bilibili have these. Others are told by where they stand,
# as are the codes that are recent words too: a list must not decide on what we are to find.
_USUAL_CODES = frozenset(
    """
    微笑 可爱 太开心 鼓掌 嘻嘻 哈哈 笑cry 挤眼 馋嘴 黑线 汗 挖鼻 哼 怒 委屈 可怜 失望 悲伤 泪 允悲
    害羞 污 爱你 亲亲 色 憧憬 舔屏 坏笑 阴险 笑而不语 偷笑 酷 并不简单 思考 疑问 费解 晕 衰 骷髅 嘘
    闭嘴 傻眼 吃惊 吐 感冒 生病 拜拜 鄙视 白眼 左哼哼 右哼哼 抓狂 怒骂 顶 互粉 钱 哈欠 困 睡
    喵喵 赞 耶 握手 作揖 来 拳头 加油 心 伤心 猪头 熊猫 兔子 摊手 跪了 酸 裂开 苦涩 哇
    抱一抱 送花花 彩虹屁 求饶 单身狗 威武 围观 蜡烛 蛋糕 鲜花 话筒 礼物 太阳 月亮 干杯
    笑哈哈 好喜欢 好爱哦 偷乐 泪流满面 赞啊 求关注 羞嗒嗒 抱抱 呵呵 奥特曼 神马 浮云 给你小心心
    撇嘴 发呆 得意 流泪 大哭 尴尬 发怒 调皮 呲牙 惊讶 难过 囧 愉快 傲慢 惊恐 憨笑 悠闲 咒骂 敲打
    再见 擦汗 抠鼻 快哭了 笑脸 脸红 破涕为笑 恐惧 无语 嘿哈 捂脸 奸笑 机智 皱眉 天啊 社会社会 旺柴
    好的 翻白眼 让我看看 叹气 嘴唇 爱心 心碎 拥抱 强 弱 胜利 抱拳 勾引 合十 玫瑰 凋谢 庆祝 红包 流汗
    奋斗 冷汗 糗大了 笑哭 泪奔 斜眼笑 灵机一动 看 送心 尬笑 舔狗 黑脸 大笑 狗头 暗中观察
    妙啊 星星眼 辣眼睛 滑稽 喜极而泣 藏狐 给心心 嗑瓜子 歪嘴 酸了 嫌弃 喜欢 疑惑 捂眼 呆
    生气 支持 保佑 热 冷 疼 惊喜 笑 哭 图片 表情 动画表情 语音 视频 我想静静
    """.split()  # noqa: SIM905
)
# With the name of a set, as in [小电视_微笑], or with Xiaohongshu's mark, as in [笑哭R].
_SPELLED_LIKE_A_CODE = re.compile(f".*_|.*[{HAN}][RH]$")
_PARTICLES = "啊吧呢吗呀啦哦哈嘛噢哇呜~～"
_ENDS_A_POST = re.compile(r"[ \u3000\u200b]*(?:$|//|[@＠]|https?:)", re.M)
_ENDS_A_SPEAKER = re.compile("[ \u3000]?[:：]")
_HEADS_A_LINE = re.compile(r" *\n\s{0,9}\S")
_ENDS_A_HANDLE = " \u3000:：@＠"
# Weibo allows 30 letters, of which a Chinese character takes two.
_WIDEST_HANDLE = 30
# Up to other punctuation, more than this is likely a name and the words after it.
_LONGEST_UNENDED = 4


def find_marks(text: str) -> Spans:
    if not ("[" in text or "@" in text or "＠" in text or "§" in text):
        return []
    found = [mark for mark in _MARK.finditer(text) if _HAN.search(mark[0]) or mark[0][0] == "§"]
    marks: Spans = []
    for mark in found:
        follows_a_mark = bool(marks) and not text[marks[-1][1] : mark.start()][:9].strip()
        is_mark = _is_code if mark[0][0] == "[" else _is_handle
        if mark[0][0] == "§" or is_mark(mark, follows_a_mark):
            marks.append(mark.span())
    return marks


def _is_code(mark: re.Match[str], follows_a_mark: bool) -> bool:
    text, name, (start, end) = mark.string, mark[0][1:-1], mark.span()
    if _ENDS_A_SPEAKER.match(text, end):
        return False
    if fold(name) in _USUAL_CODES or _SPELLED_LIKE_A_CODE.match(name):
        return True
    before = text[start - 1 : start] or "\n"
    if before == "\n" and _HEADS_A_LINE.match(text, end):
        return False  # It may as well be a speaker or a heading.
    return (
        bool(_ENDS_A_POST.match(text, end))
        or before in _PARTICLES
        or (follows_a_mark and before == "]")
        or bool(text.startswith("[", end) and _HAN.match(text, end + 1))
        or (text.startswith(" ", end) and (before.isalnum() or before in "。！？!?"))
    )


def _is_handle(mark: re.Match[str], follows_a_mark: bool) -> bool:
    text, name, (start, end) = mark.string, mark[0][1:], mark.span()
    if len(name) + len(_HAN.findall(name)) > _WIDEST_HANDLE:
        return False
    if text.startswith(tuple(_ENDS_A_HANDLE), end):
        return True
    if text[start - 1 : start].isascii() and text[start - 1 : start].isalpha():
        return False  # An address, as in a@例子.cn.
    closes_a_list = follows_a_mark and text[end : end + 1] in ("", "\n")
    is_enclosed = text[start - 1 : start] + text[end : end + 1] in ("“”", "（）", "()", "「」")
    return len(name) <= _LONGEST_UNENDED or closes_a_list or is_enclosed


def blank_marks(text: str, marks: Spans) -> str:
    """`text` with spaces in place of its marks."""
    edges = pairwise([0, *chain.from_iterable(marks), len(text)])
    return "".join(" " * (b - a) if n % 2 else text[a:b] for n, (a, b) in enumerate(edges))
