"""What is said in subtitles and in chat logs, without times, styles and senders."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from extractor.documents.containers.files import read_whole, sound_lines
from extractor.documents.containers.plain_text import read_paragraphs
from extractor.documents.fields.records import to_document
from extractor.documents.model import InputSettings, Items, Refusal
from extractor.encoding_detection import UNDECODED
from extractor.errors import Unreadable

# How a file of each format opens, by the name that pysubs2 has for it.
SUBTITLES = re.compile(
    r"\s*(?:(?P<vtt>WEBVTT\b)|(?P<ass>(?:;.*\s+)*+\[(?:Script Info|Events)\])"
    r"|(?P<srt>(?:\d+\s+)?\d\d?:\d\d?:\d\d?[,.]\d+ *--> *\d))"
)
# Only SubStation hides whatever is in braces.
_STYLE = re.compile(r"\{\\[^{}]*\}|<\d[\d:.]*>")

AS_A_CHAT = "each message is a document, without its sender (--input-format text keeps all)"

_CLOCK = r"(?:[上下]午 ?)?\d\d?:\d\d(?::\d\d)?(?:\s?[AP]M)?"
_DATED = rf"[\[(]?(?P<sent>\d{{1,4}}[-/.年]\d\d?[-/.月]\d{{1,4}}日?,?[ T]{_CLOCK})[\])]?"
_UNDATED = rf"[\[(]?(?:\d\d?[-/月]\d\d?日? )?{_CLOCK}[\])]?"
_ACCOUNT = re.compile(r"\(\d{5,}\)|<[\w.-]{1,60}@[\w.-]{1,60}>")
_NAME = r"(?!\d{1,4}[-/.年月]\d|-->)[^\t:：，。！？]{1,40}?"
_SENDER = rf"(?P<sender>{_NAME}|.{{0,60}}?(?:{_ACCOUNT.pattern}))"
_HEADERS = [
    re.compile(form.replace("TIME", time).replace("SENDER", _SENDER))
    for time in (_DATED, _UNDATED)
    for form in (
        r"TIME\s+(?:- )?SENDER[:：]?\s*$",
        r"TIME\s+(?:- )?SENDER(?::(?!\d\d)|：|\t|(?<=[>\]]) )\s*",
        r"SENDER[,:：]?\s+TIME[:：]?\s*$",
        r"SENDER,? +TIME(?::(?!\d\d)|：)\s*",
        r"TIME\s*$",  # Its sender is the line above.
    )
]
_FEWEST_MESSAGES = 4


def read_subtitles(chunks: Iterator[str], name: str, settings: InputSettings) -> Items:
    """SubRip, WebVTT or SubStation."""
    from pysubs2 import SSAFile

    text = read_whole(chunks, "the file", settings)
    form = next(SUBTITLES.finditer(text)).lastgroup
    yield from (each for each in sound_lines([text], name, settings) if isinstance(each, Refusal))
    try:
        with warnings.catch_warnings(action="ignore"):
            cues = [cue for cue in SSAFile.from_string(text, form) if cue.is_text]
    except Exception as error:  # A damaged file fails in many ways.
        advice = "--input-format text reads it as it is"
        raise Unreadable(f"not valid subtitles: {error!s:.100}; {advice}") from error
    shown = (c.plaintext if form == "ass" else _STYLE.sub("", c.text) for c in cues)
    # In WebVTT, comments and the next cue's name follow an empty line.
    shown = (cue.partition(r"\N\N")[0] if form == "vtt" else cue for cue in shown)
    lines = (line for cue in shown for line in re.split(r"\\N|\n", cue) if UNDECODED not in line)
    yield from read_paragraphs(lines, name, settings)


def chat_header(head: str) -> re.Pattern[str] | None:
    """The form of its headers, if it is a chat. A timeline has times too, but no senders."""
    if len(re.findall(r":\d\d", head)) < _FEWEST_MESSAGES:
        return None
    lines = list(filter(str.strip, head.split("\n")))
    for header in _HEADERS:
        found = [header.match(line) for line in lines]
        senders = Counter(
            name
            for above, (each, after) in zip(["", *lines], pairwise([*found, None]), strict=False)
            if each and (each.end() < len(each.string) or not after)
            if (name := each.groupdict().get("sender") or _as_name(above))
        )
        sure = sum(count for name, count in senders.items() if count > 1 or _ACCOUNT.search(name))
        is_label = len(senders) == 1 and not any(map(_ACCOUNT.search, senders))  # 19:30 来源：
        needed = max(_FEWEST_MESSAGES, sum(map(bool, found)) / 2, len(lines) / 10)
        if sure >= needed and not is_label:
            return header
    return None


def _as_name(line: str) -> str:
    return line if re.fullmatch(f"{_NAME}[:：]?", line) else ""


def read_chat(
    chunks: Iterator[str], header: re.Pattern[str], name: str, settings: InputSettings
) -> Items:
    """Each message is a document, which its header dates but is no part of."""
    place, sent, text = f"{name}:1", None, ""
    for item in sound_lines(chunks, name, settings):
        if isinstance(item, Refusal):
            yield item
            continue
        number, line = item
        if found := header.match(line):
            if "sender" not in header.groupindex:
                text = text[:-1].removesuffix(_as_name(text[:-1].rpartition("\n")[2]))
            yield from _message(text, sent, place, settings)
            place, sent, text = f"{name}:{number}", found.groupdict().get("sent"), ""
            line = line[found.end() :]
        if line and len(text) <= settings.max_record_length:
            text += f"{line}\n"
    yield from _message(text, sent, place, settings)


def _message(text: str, sent: str | None, place: str, settings: InputSettings) -> Items:
    if text := text.strip():
        date = None if settings.dates == "ignore" else "sent"
        yield to_document({"text": text, "sent": sent}, place, settings, likely_date=date)
