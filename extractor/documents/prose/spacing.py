"""White space that is no boundary: the ends of wrapped lines, and spaces between all characters.

It is replaced by as many JOINERs, which the analysis passes over, so that every offset is kept.
"""

import re
from collections import Counter
from itertools import groupby

from extractor.folding import HAN

JOINER = "\u2060"

_HAN_RUN = re.compile(f"[{HAN}]+")
_GAP = re.compile(f"[ \u3000](?<=[{HAN}].)[ \u3000]?(?=[{HAN}])")
_GAP_IN_A_WORD = re.compile(f"(?<=[{HAN}·])[ \u3000]{{1,2}}(?=[{HAN}·])")
_SPACED_OUT = re.compile(f"(?<![{HAN}])(?:[{HAN}][ \u3000]){{7,}}[{HAN}](?![{HAN}])")
_FEWEST_GAPS = 5

_LIST_ITEM = re.compile(
    r"[-*•·●○■◆▲※①-⑳]|\d{1,3}[.、．)）](?!\d)|[(（][\d一二三四五六七八九十]{1,3}[)）]"
    r"|[一二三四五六七八九十]{1,3}、|第[\d一二三四五六七八九十百千零]+[章回节節条條][\s：:]"
)
_PAUSE = re.compile("[，。、；：！？,;!?]")
# Unlike verse, prose has sentences that end in mid-line, and clauses cut beside their edge.
_RUNS_ON = re.compile(r"[。！？][”’」』]?\w|^\s*\w[，。、]|[，、]\w$")
_SENTENCE_END = re.compile('[。！？!?….][”’」』）)"]?$')
# In columns, of which a Chinese character takes two. Verse is seldom wider than the second.
_NARROWEST, _WIDEST_VERSE, _LONGEST_SENTENCE = 16, 44, 600
_KEPT_FROM_THE_EDGE = re.compile("[“‘「『（《]|.?[，。、；：！？”’」』）》]")

_NUMBER = (
    r"(?:[-—–·]? ?\d{1,4}(?: ?/ ?\d{1,4})? ?[-—–·]?|[Pp]age \d{1,4}(?: of \d{1,4})?"
    r"|第 ?\d{1,4} ?[页頁](?:[ ，,/]{0,3}共 ?\d{1,4} ?[页頁])?)"
)
_EMPTY_LINES = r"(?:[ \t]{0,99}\n){0,6}"
_PAGE_NUMBER = rf"\f?[ \t\u3000]{{0,99}}{_NUMBER}[ \t]{{0,99}}\n{_EMPTY_LINES}"
# A page's heading has no punctuation, and empty lines around it.
_HEADING = rf"[^\n，。；：！？”]{{1,40}}\n\n{_EMPTY_LINES}"
_IN_MID_SENTENCE = rf"(?<=[\w，、]) {{0,9}}\n{_EMPTY_LINES}"
_PAGE_MARK = re.compile(rf"\n{_PAGE_NUMBER}")
_PAGE_BREAK = re.compile(rf"{_IN_MID_SENTENCE}(?:{_PAGE_NUMBER}\f?|\f)")
_HEADED_PAGE_BREAK = re.compile(
    rf"{_IN_MID_SENTENCE}(?:(?<=\n\n){_HEADING})??(?:{_PAGE_NUMBER}\f?|\f)"
    rf"(?:(?:(?<=\n\n)|(?<=\f)){_HEADING})?"
)


def join_spaced_characters(text: str) -> str:
    """Joins text with a space after every character, as from speech recognition or OCR."""
    if not (lengths := _spaced_runs(text)):
        return text
    if lengths.count(1) >= 0.8 * sum(lengths):
        return _close_gaps(text)
    return _SPACED_OUT.sub(lambda run: _close_gaps(run[0]), text)


def is_segmented(text: str) -> bool:
    """Whether spaces stand between the words already."""
    lengths = _spaced_runs(text)
    return sum(lengths) < 2.5 * len(lengths) and 2 * len(_GAP.findall(text)) > len(lengths)


def _spaced_runs(text: str) -> list[int]:
    """The lengths of the runs of Chinese characters, if several spaces stand between such."""
    spaces = text.count(" ") + text.count("\u3000")
    has_gaps = spaces >= _FEWEST_GAPS and len(_GAP.findall(text)) >= _FEWEST_GAPS
    return list(map(len, _HAN_RUN.findall(text))) if has_gaps else []


def _close_gaps(text: str) -> str:
    return _GAP_IN_A_WORD.sub(lambda gap: JOINER * len(gap[0]), text)


def join_wrapped_lines(text: str) -> str:
    """Joins the lines of prose that was wrapped at a fixed width, also across pages."""
    if text.count("\n") < 2:
        return text
    # Some converters leave an empty line after every line.
    is_spread = 2 * text.count("\n\n") >= text.count("\n") - 1
    line_end = "\n\n" if is_spread else "\n"
    lines = text.split(line_end)
    if sum(map(_is_unfinished, lines[:-1])) < 2:
        return text
    ends = [line_end] * (len(lines) - 1)
    if "\f" in text or _PAGE_MARK.search(text):
        lines, ends = _lines_across_pages(text)
    wrapped = max(_wrapped_lines(lines, narrow=1), _wrapped_lines(lines, narrow=2), key=len)
    for number in wrapped:
        # English is wrapped between words.
        is_english = (lines[number].rstrip()[-1] + lines[number + 1].lstrip()[0]).isascii()
        ends[number] = (" " if is_english else JOINER) * len(ends[number])
    for number in wrapped:
        lines[number] = lines[number].rstrip().ljust(len(lines[number]), JOINER)
        lines[number + 1] = lines[number + 1].lstrip().rjust(len(lines[number + 1]), JOINER)
    return "".join(line + end for line, end in zip(lines, [*ends, ""], strict=True))


def _lines_across_pages(text: str) -> tuple[list[str], list[str]]:
    """The lines, and what ends each: at the end of a page, all up to the next one's text."""
    bare = _PAGE_BREAK.sub("\0", text)
    is_spread = 2 * bare.count("\n\n") >= bare.count("\n") - 1 > 0
    page_break, line_end = (_PAGE_BREAK, "\n\n") if is_spread else (_HEADED_PAGE_BREAK, "\n")
    parts = re.split(f"({page_break.pattern}|{line_end})", text)
    return parts[::2], parts[1::2]


def _is_unfinished(line: str) -> bool:
    last = line.rstrip()[-1:]
    return last.isalnum() or last in ("，", "、")


def _wrapped_lines(lines: list[str], *, narrow: int) -> set[int]:
    """The numbers of the lines that go on in the next. ASCII takes `narrow` columns."""
    lines = [line.rstrip() for line in lines]
    indents = [len(line) - len(line.lstrip()) for line in lines]
    margin = min((indent for indent, line in zip(indents, lines, strict=True) if line), default=0)
    widths = [2 * len(line) - (2 - narrow) * len(line.encode("ascii", "ignore")) for line in lines]
    followed = [
        number
        for number, after in enumerate(lines[1:])
        if lines[number]
        and after
        and indents[number + 1] == margin
        and not _LIST_ITEM.match(after, margin)
    ]
    unfinished = [widths[number] for number in followed if _is_unfinished(lines[number])]
    if not unfinished:
        return set()
    counts = Counter(unfinished)
    width = max(counts, key=lambda each: (counts[each], each))
    # Punctuation may hang over the edge, and a PDF's letters differ in width.
    slack = max(2, width // 16)
    near = sum(abs(each - width) <= slack for each in unfinished)
    if width < _NARROWEST or near < max(2, 0.6 * len(unfinished)):
        return set()
    runs_on = sum(bool(_RUNS_ON.search(line)) for line in lines) * _LONGEST_SENTENCE > sum(widths)
    if width <= _WIDEST_VERSE or not runs_on:
        fitting, stray = _fitting_and_stray(lines, followed, widths, width)
        if fitting < (2 + 3 * stray if runs_on else 2 + (width <= _WIDEST_VERSE) + 10 * stray):
            return set()
    full = [
        number
        for number in followed
        if -slack <= widths[number] - width <= 2 * slack and widths[number + 1] <= width + 2 * slack
    ]
    if sum(each > width + 2 * slack for each in widths) > len(full):
        return set()
    runs = [[n for _, n in run] for _, run in groupby(enumerate(full), lambda at: at[1] - at[0])]
    wrapped = {n for run in runs if _is_prose(lines[run[0] : run[-1] + 2]) for n in run}
    if 2 * len(wrapped) > len(full):
        wrapped = set(full)  # The other paragraphs end in a colon or the like.
    return wrapped if len(wrapped) >= 2 and not _is_verse([lines[n] for n in wrapped]) else set()


def _fitting_and_stray(
    lines: list[str], followed: list[int], widths: list[int], width: int
) -> tuple[int, float]:
    """Free verse has lines of about one width too, but a machine misses it only for a reason."""
    fitting, stray = 0, 0.0
    for number in followed:
        line, missing = lines[number], width - widths[number]
        is_even = len(line.lstrip().encode("ascii", "ignore")) == 0
        opens = number == 0 or not lines[number - 1] or _SENTENCE_END.search(lines[number - 1])
        if missing == 0 or (abs(missing) <= 2 and not is_even):
            fitting += 1
        elif not _is_unfinished(line) or (missing == -2 and not line[-1].isalnum()):
            continue  # A paragraph ends, or a comma hangs over the edge.
        elif missing == 2 and _KEPT_FROM_THE_EDGE.match(lines[number + 1].lstrip()):
            fitting += 1
        elif opens and not _PAUSE.search(line):
            continue  # A heading.
        else:
            stray += 0.5 if opens and missing == 4 else 1  # A PDF loses a paragraph's indent.
    return fitting, stray


def _is_prose(paragraph: list[str]) -> bool:
    """Headlines and the items of a list have no full stops."""
    has_stop = any("。" in line for line in paragraph)
    return has_stop or (len(paragraph) <= 3 and bool(_SENTENCE_END.search(paragraph[-1])))


def _is_verse(lines: list[str]) -> bool:
    """Verse pauses at the same places in each line, or only at its end."""
    pauses = [tuple(mark.start() for mark in _PAUSE.finditer(line.strip()[:-1])) for line in lines]
    return len(set(pauses)) == 1 or 3 * sum(map(bool, pauses)) < len(lines)
