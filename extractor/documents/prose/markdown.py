"""Markdown to text, line for line, without its marks, link addresses and fenced code."""

import html
import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

from extractor.documents.model import CHINESE, InputSettings
from extractor.documents.prose.markup import hidden_end, to_text
from extractor.encoding_detection import UNDECODED

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.rules_block import StateBlock
    from markdown_it.token import Token

_FRONT_MATTER = re.compile(
    r"(---|\+\+\+)\s*\n(?=[\w-]+ ?[:=])(?:.*\n){1,100}?\1[ \t]*$", re.M | re.A
)
_KEY = re.compile(r"^\s*(?:[\w-]+ ?[:=]|-)\s*", re.A)
_PATH = re.compile(r"(?:[a-z]+:|[#/.]|www\.).*|[^，。：:]*(?:/[^，。]*|\.[a-z]{2,5}(?:#.*)?)")
_FOOTNOTE = re.compile(r"\[\^([^\s\[\]]{1,20})\]:?")
# What CommonMark leaves: emphasis beside Chinese punctuation, tasks, alerts and tables.
_OTHER_MARKS = re.compile(
    r"\*\*+|~~+|^\[[ xX]\] |^\[![A-Z]+\]|^[ |:-]*-[ |:-]*$|^#+(?=[^#]*$)", re.A
)
_FENCE = re.compile(r"(\s*(?:```+|~~~+))?.*")
_OPENS_HIDDEN = re.compile("<(?:!--|script|style)", re.I)


def reduce_lines(lines: list[str], settings: InputSettings) -> list[str]:
    """The text of each line. Whatever the parser does not account for stays, if it is Chinese."""
    # A damaged line is refused, so no other line's text may end up in its place.
    lines = [_FENCE.sub(r"\1", line, count=1) if UNDECODED in line else line for line in lines]
    reduced = [line if CHINESE.search(line) else "" for line in lines]
    source = "\n".join(lines)
    source = _FOOTNOTE.sub(lambda m: f"({m[1]})" if CHINESE.search(m[1]) else " ", source)
    if front := _FRONT_MATTER.match(source):
        count = front[0].count("\n")
        reduced[:count] = (_KEY.sub("", line).strip("\"'[] ") for line in reduced[:count])
        source = "\n" * count + source[front.end() :]
    for token in _parser().parse(source):
        start, end = token.map or (0, 0)
        if token.type == "inline":
            texts = [_line_text(parts, settings) for parts in _inline_lines(token)]
            texts[end - start - 1 :] = ["\n".join(texts[end - start - 1 :])]
        elif token.type in ("fence", "definition", "hidden"):
            texts = []
        else:
            continue
        reduced[start:end] = texts + [""] * (end - start - len(texts))
    return reduced


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    # Chinese paragraphs are often indented, so an indent makes no code. A block of HTML would
    # run on to the end of the file after a stray tag. Tables would lose their surplus cells.
    parser = MarkdownIt("commonmark", {"inline_definitions": True}).disable(["code", "html_block"])
    interrupts = {"alt": ["paragraph", "reference", "blockquote", "list"]}
    parser.block.ruler.at("fence", _closed_fence, interrupts)  # type: ignore[arg-type]
    parser.block.ruler.before("fence", "hidden", _hidden_html, interrupts)  # type: ignore[arg-type]
    vars(parser).update(normalizeLink=str, validateLink=_is_address)
    return parser


def _is_address(target: str) -> bool:
    """In `[注]: 另见下文` and `[笑](真的)`, what stands in the place of an address is prose."""
    return not CHINESE.search(target) or bool(_PATH.fullmatch(target))


def _closed_fence(state: "StateBlock", start: int, end: int, silent: bool) -> bool:
    """A fence that is never closed, or a line such as `~~~好~~~`, hides nothing."""
    from markdown_it.rules_block import fence

    if not fence(state, start, end, True):
        return False
    opening = _line(state, start)
    marker = opening[: len(opening) - len(opening.lstrip(opening[0]))]
    unclosed = state.env.setdefault("unclosed", set())  # Looking again would take quadratic time.
    if (marker[0] == "~" and CHINESE.search(opening)) or (marker, end) in unclosed:
        return False
    later = (_line(state, number).rstrip() for number in range(start + 1, end))
    if not any(line.startswith(marker) and not line.strip(marker[0]) for line in later):
        unclosed.add((marker, end))
        return False
    return fence(state, start, end, silent)


def _hidden_html(state: "StateBlock", start: int, end: int, silent: bool) -> bool:
    """A comment, script or style that has lines to itself."""
    position = state.bMarks[start] + state.tShift[start]
    if not _OPENS_HIDDEN.match(state.src, position):
        return False
    if (closed := hidden_end(state.src, position)) is None:
        return False
    last = start + state.src.count("\n", position, closed)
    if last >= end or state.src[closed : state.eMarks[last]].strip():
        return False
    if not silent:
        state.line = last + 1
        state.push("hidden", "", 0).map = [start, state.line]
    return True


def _line(state: "StateBlock", number: int) -> str:
    return state.src[state.bMarks[number] : state.eMarks[number]].lstrip(" \t>")


def _inline_lines(token: "Token") -> Iterator[list["Token"]]:
    parts: list[Token] = []
    for before, child in pairwise([token, *(token.children or ())]):
        if child.type in ("softbreak", "hardbreak"):
            yield parts
            parts = []
        elif not (before.type == "link_open" and before.markup == "autolink"):
            parts.append(child)
    yield parts


def _line_text(parts: list["Token"], settings: InputSettings) -> str:
    if not any(part.type == "html_inline" for part in parts):
        return "".join(map(_text, parts)).strip()
    pieces = (p.content if p.type == "html_inline" else html.escape(_text(p)) for p in parts)
    return to_text("".join(pieces), "html", settings)


def _text(part: "Token") -> str:
    if part.type == "image":
        return f" {''.join(map(_text, part.children or ()))} "
    if part.type == "code_inline":
        return part.content
    return _OTHER_MARKS.sub("", part.content).replace("|", " ")
