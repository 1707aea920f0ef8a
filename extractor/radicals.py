"""Text from a PDF often has a radical, such as ⻢, in place of the character that it looks like."""

import re
import unicodedata

RADICAL = re.compile("[\u2e80-\u2fd5]")

# Unicode's equivalent ideographs, for the supplementary radicals that are characters in use.
_SUPPLEMENT = (
    "⺁⺄⺊⺌⺍⺎⺐⺒⺓⺗⺜⺝⺟⺠⺧⺩⺫⺬⺶⺻⺼⻁⻄⻅⻆⻉⻋⻏⻑⻓⻔⻗⻘⻙⻚⻛⻜⻝⻢⻣⻤⻥⻦⻧⻨⻩⻪⻫⻬⻭⻮⻯⻰⻱⻲⻳",
    "厂乙卜小小兀尢巳幺心日月母民牛王目示羊聿肉虎西见角贝车邑長长门雨青韦页风飞食马骨鬼鱼鸟卤麦黄黾斉齐歯齿竜龙龜亀龟",
)
_CHARACTERS: dict[int, str] = {
    **{code: unicodedata.normalize("NFKC", chr(code)) for code in range(0x2F00, 0x2FD6)},
    **dict(zip(map(ord, _SUPPLEMENT[0]), _SUPPLEMENT[1], strict=True)),
    ord("⾭"): "青",  # Its equivalent is an old form.
}


def without_radicals(text: str) -> str:
    """The same length, with characters for radicals."""
    return text.translate(_CHARACTERS) if RADICAL.search(text) else text
