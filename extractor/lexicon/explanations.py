"""Where a text explains a word: it defines it, gives it as a name, or glosses it in brackets."""

import re

from extractor.folding import HAN

_OPENING, _CLOSING = '“"「『《', '”"」』》'
_NAMING = (
    "[简簡俗][称稱][为為]?|[又也之被][称稱][为為作]|[称稱]之[为為]|又[名叫]|就?叫作|[就也]叫做"
)
_DEFINING = (
    "是指(?![挥揮导導引出责責定数數标標])|指的是|意思是|意[为為]|的全[称稱]|[顾顧]名思[义義]"
)
_IS_A_KIND = "是一[种種](?!什[么麼]|怎)"
_THAT_IS = "即(?![将將使便日可])|[简簡][称稱]"
# Most brackets hold a date, a figure, a ticker, a proviso, a byline or a place in a photograph.
_NO_GLOSS = r"不?包?含|第|[^（）()\n]*(?:[\d.]|[记記]者|[摄攝图圖]|[报報]道|[前后後]排)"
_GLOSS = rf"[（(](?!{_NO_GLOSS})(?:{_THAT_IS}|[A-Za-z]{{2}}|[^（）()\n]*[{HAN}]{{4}})"

_EXPLAINS_NEXT = re.compile(rf"(?:{_NAMING})[：:]?[{_OPENING}]?$")
_EXPLAINS_LAST = re.compile(
    rf"[{_CLOSING}]?(?:[，,]?(?:{_DEFINING}|{_IS_A_KIND})|[，,](?:{_THAT_IS})|{_GLOSS})"
)
# 所谓 alone mostly means "so-called", so a definition must follow the word.
_SO_CALLED = re.compile(rf"所[谓謂]的?[{_OPENING}]?$")
_MEANS = re.compile(rf"[{_CLOSING}]?[，,]?(?:[就即也]?是|即|指)")
# What can stand right before a word, by those patterns, and how far they reach.
_LAST_OF_A_CUE, _LONGEST_CUE = frozenset(f"称稱为為作做名叫谓謂的：:{_OPENING}"), 5


def is_explained(text: str, start: int, end: int) -> bool:
    """Whether the text explains `text[start:end]`."""
    if _EXPLAINS_LAST.match(text, end):
        return True
    if text[start - 1] not in _LAST_OF_A_CUE:
        return False
    before = text[max(start - _LONGEST_CUE, 0) : start]
    if _EXPLAINS_NEXT.search(before):
        return True
    return bool(_SO_CALLED.search(before) and _MEANS.match(text, end))
