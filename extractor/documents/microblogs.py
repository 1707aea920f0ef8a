"""Emoticon codes and handles, as in `回复@某人:好[微笑]`. They are not prose, and give no words."""

import re
from collections.abc import Iterator

from extractor.folding import HAN

_HAN = re.compile(f"[{HAN}]")
# [微笑], [笑cry], and with the name of a set, [小电视_微笑]. Not a wiki's [[link]].
_CODE = r"\[(?<!\[\[)(?:[^\W_]{1,10}_)?[^\W_]{1,7}\]"
# The end of a handle is sure only before a space or a colon. A long run up to a comma is a clause.
_HANDLE = r"[@＠](?:[\w·-]{2,30}(?=[ \u3000:：@＠])|(?<![A-Za-z].)[\w·-]{2,12}(?![\w·-]))"
_MARK = re.compile(f"{_CODE}|{_HANDLE}")
# A label, such as [记者手记], opens a line of text.
_LABEL = re.compile(f"^\\[[{HAN}]{{4,}}\\](?= ?[{HAN}])", re.M)


def find_marks(text: str) -> list[tuple[int, int]]:
    if not ("[" in text or "@" in text or "＠" in text):
        return []
    return [
        mark.span()
        for mark in _MARK.finditer(text)
        if _HAN.search(mark[0]) and not _LABEL.match(text, mark.start())
    ]


def blank_marks(text: str) -> str:
    """`text` with spaces in place of its marks."""
    if not (marks := find_marks(text)):
        return text
    pieces: list[str] = []
    position = 0
    for start, end in marks:
        pieces += text[position:start], " " * (end - start)
        position = end
    return "".join([*pieces, text[position:]])


def restore_marks(tokens: list[str], text: str) -> Iterator[str]:
    """The tokens of `blank_marks(text)`, with each mark in its place as one token."""
    blanked, marks, position = blank_marks(text), find_marks(text)[::-1], 0
    for token in tokens:
        position = blanked.index(token, position) + len(token)
        while marks and marks[-1][0] < position:
            yield text[slice(*marks.pop())]
        yield token
    yield from (text[start:end] for start, end in reversed(marks))
