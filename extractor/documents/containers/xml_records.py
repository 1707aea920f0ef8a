"""A corpus with an element for each document, as from WikiExtractor, Sogou or a database.

Such files are seldom well-formed: they lack a root, and leave `&` and `<` as they are. So no XML
parser would read them.
"""

import html
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from extractor.documents.fields.columns import prose_in
from extractor.documents.fields.guessing import Placed, read_records
from extractor.documents.fields.names import find_fields, plain_name
from extractor.documents.model import CHINESE, InputSettings, Items, Record, Refusal, Tell
from extractor.documents.prose.markup import is_html
from extractor.encoding_detection import UNDECODED, UNDECODED_REASON, without_cut_characters
from extractor.errors import Unreadable

_PROLOG = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->|<!doctype[^>]*>)*+", re.S | re.I)
_DOC = re.compile(r"(?:<[\w:.-]+(?:\s[^<>]*)?>\s*){0,2}?<(doc)[\s>]", re.I)
_TAG = re.compile(r"<(/?)([\w:.-]+)(?:\s[^<>]*?)?(/?)>")
_ATTRIBUTE = re.compile(r"""([\w:.-]+)\s*=\s*(?:"(.*?)"|'(.*?)')(?=\s+[\w:.-]+\s*=|\s*/?$)""", re.S)
_CDATA = re.compile(r"<!\[CDATA\[|\]\]>")
_CDATA_SECTION = re.compile(r"<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.S)
# As in the comments that fly over a video: p="0.5,1,25,1700000000".
_PACKED_VALUES = re.compile(r"[\d.-]+(?:,[\w.-]*){3,}", re.A)
_USUAL_NAMES = {"docno": "id", "contenttitle": "title"}
_SOGOU_PARAGRAPH_END = "\ue40c"
_LONGEST_TAG = 10_000
_DEEPEST = 100


def is_corpus(head: str) -> bool:
    """For input whose name says nothing."""
    return _DOC.match(_PROLOG.sub("", head, count=1)) is not None


def _record_element(head: str, settings: InputSettings) -> str | None:
    """`doc`, or else the element around the first one that is named like a text field."""
    if found := _DOC.match(head):
        return found[1]
    parents: list[str] = []
    for tag in _TAG.finditer(head):
        if tag[1]:
            del parents[-1:]
        elif parents and _holds_text(tag[2], settings) and not _opens_a_record(tag, settings):
            return parents[-1]
        elif not tag[3]:
            parents.append(tag[2])
    return None


def _holds_text(name: str, settings: InputSettings) -> bool:
    named = list(map(plain_name, settings.text_fields))
    return plain_name(name) in named if named else bool(find_fields((name,)).text)


def _opens_a_record(tag: re.Match[str], settings: InputSettings) -> bool:
    """An `<article>` may be the text, or a record that has one."""
    inner = tag.string[tag.end() :].partition(f"</{tag[2]}>")[0]
    return any(_holds_text(each[2], settings) for each in _TAG.finditer(inner))


def _element_with_prose(head: str) -> str | None:
    """The element that repeats, at or around the place where the most prose is."""
    # Each open element, with how often it has had each child.
    parents: list[tuple[str, Counter[str]]] = [("", Counter())]
    texts: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    repeating: set[tuple[str, ...]] = set()
    head = _CDATA_SECTION.sub(lambda text: text[1].replace("<", " "), head)
    for tag, after in pairwise([*_TAG.finditer(head), None]):
        if tag is None or len(parents) > _DEEPEST:
            break
        if not tag[1]:
            parents[-1][1][tag[2]] += 1
            parents.append((tag[2], Counter()))
        path = tuple(name for name, _ in parents[1:])
        if path and parents[-2][1][path[-1]] > 1 and path[-1].lower() not in ("p", "br"):
            repeating.add(path)
        for name, value in _attributes(tag[0][:-1]).items():
            texts[*path, name].append(value)
        if (tag[1] or tag[3]) and path:
            parents.pop()
        between = html.unescape(head[tag.end() : after and after.start()])
        texts[tuple(name for name, _ in parents[1:])].append(between)
    best = max(texts, key=lambda path: prose_in(texts[path]), default=())
    if not best or not prose_in(texts[best]):
        return None
    around = (best[:depth] for depth in range(len(best), 0, -1))
    return next((path for path in around if path in repeating), best[:-1] or best)[-1]


def read_corpus(
    chunks: Iterator[str], head: str, name: str, settings: InputSettings, tell: Tell | None
) -> Items:
    head = _PROLOG.sub("", head, count=1)
    named = _record_element(head, settings)
    element = named or (tell and _element_with_prose(head))
    if not element:
        raise Unreadable(
            "not an RSS or Atom feed, and no element has Chinese prose; name one with"
            " --text-field, or give --input-format html to read all the text as one document"
        )
    records = _records(chunks, element, name, settings)
    return read_records(records, name, settings, tell, element=None if named else element)


def _records(
    chunks: Iterator[str], element: str, name: str, settings: InputSettings
) -> Iterator[Placed | Refusal]:
    opening = re.compile(f"<{re.escape(element)}[\\s>]", re.I)
    closing = re.compile(f"</{re.escape(element)}\\s*>", re.I)
    for number, piece in _pieces(chunks, element, settings.max_record_length):
        place = f"{name}:{number}"
        if piece is None:
            yield Refusal(place, settings.past("max_record_length", "the record"))
            continue
        outside = piece
        if opening.match(piece):
            inside, *after = closing.split(without_cut_characters(piece), maxsplit=1)
            if not after and (tag := _TAG.match(inside)) and tag[3]:
                inside, after = tag[0], [inside[tag.end() :]]
            outside = "".join(after)
            if UNDECODED in inside:
                yield Refusal(place, f"the record {UNDECODED_REASON}")
            elif not after:
                yield Refusal(place, f"the record is cut short: </{element}> is missing")
            else:
                yield place, _record(inside)
        if CHINESE.search(outside := re.sub("<[^<>]*>", "", outside)):
            yield Refusal(place, f"{outside.strip()[:20]!r} stands outside any <{element}>")


def _pieces(chunks: Iterator[str], element: str, limit: int) -> Iterator[tuple[int, str | None]]:
    """The text cut before each opening tag, with line numbers. A piece past `limit` is None."""
    opening = re.compile(f"(?=<{re.escape(element)}[\\s>])", re.I)
    first = number = 1
    held: list[str] = []
    length, unsure = 0, ""
    while True:
        chunk = next(chunks, "")
        # The end of a chunk may be the start of a tag.
        text = unsure + chunk
        cut = text.rfind("<", -len(element) - 1) if chunk else -1
        text, unsure = (text, "") if cut < 0 else (text[:cut], text[cut:])
        for index, part in enumerate(opening.split(text)):
            if index:
                yield first, "".join(held) if length <= limit else None
                first, held, length = number, [], 0
            number += part.count("\n")
            if (length := length + len(part)) <= limit:
                held.append(part)
        if not chunk:
            yield first, "".join(held) if length <= limit else None
            return


def _record(element: str) -> Record:
    opening, _, body = element.replace(_SOGOU_PARAGRAPH_END, "\n").partition(">")
    record: Record = _attributes(opening)
    for name, value in record.items():
        if _PACKED_VALUES.fullmatch(value) and not any(find_fields((name,))):
            record[name] = {str(n): part for n, part in enumerate(value.split(","), 1)}
    children = _children(body)
    if opening.endswith("/"):
        return record
    if children is None or not (children.keys() - {"p", "P"}):
        return record | {"text": _CDATA.sub("", body).strip()}
    for name, value in children.items():
        is_group = value.startswith("<") and not (is_html(value) or any(find_fields((name,))))
        record[_USUAL_NAMES.get(name.lower(), name)] = (is_group and _children(value)) or value
    return record


def _attributes(opening: str) -> dict[str, str]:
    found = _ATTRIBUTE.findall(opening[:_LONGEST_TAG])
    return {name: html.unescape(double or single) for name, double, single in found}


def _children(body: str) -> dict[str, str] | None:
    """The elements by name, or None if there is text between them."""
    children: dict[str, list[str]] = {}
    position = 0
    while tag := _TAG.search(body, position):
        closing = "" if tag[3] else f"</{tag[2]}>"
        end = body.find(closing, tag.end())
        if body[position : tag.start()].strip() or tag[1] or end < 0:
            return None
        value = body[tag.end() : end].strip()
        # An address is no HTML, so nothing else would decode its &amp;.
        value = value.replace("&amp;", "&") if value.startswith("http") else value
        children.setdefault(tag[2], []).append(_CDATA.sub("", value))
        position = end + len(closing)
    if body[position:].strip():
        return None
    return {name: "\n".join(values) for name, values in children.items()}
