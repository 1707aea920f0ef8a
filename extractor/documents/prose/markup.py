"""HTML to text. Text without tags or entities, or that only writes about tags, is left as it is."""

import html
import re
from functools import cache
from html.entities import html5
from typing import TYPE_CHECKING

from extractor.documents.model import CHINESE, InputSettings, Markup
from extractor.errors import Unreadable
from extractor.folding import HAN

if TYPE_CHECKING:
    from selectolax.lexbor import LexborHTMLParser

_BLOCKS = (
    "p|br|div|li|h[1-6]|t[dhr]|[uod]l|d[dt]|hr|img|table|caption|blockquote|pre|section|article"
    "|main|header|footer|nav|aside|figure|figcaption|address|center|details|summary|form"
    "|fieldset|legend|option|button|label|video|audio|iframe"
)
_INLINE = "a|b|i|u|s|em|strong|span|font|sub|sup|small|big|mark|code|cite|ruby|time|ins|del"
_KNOWN = f"(?:{_BLOCKS}|{_INLINE}|html|head|body|title|script|style|meta|link)"
_NEVER_TEXT = [
    *("script", "style", "noscript", "template", "svg", "iframe", "object", "noembed"),
    *("noframes", "title", "select", "textarea", "rt", "rp"),
]

# A lone <p> or <b> inside a sentence is someone writing about tags, or an inequality.
_TAG = re.compile(
    rf"""<(?:/{_KNOWN}\s*>|[bh]r\s*/?>|!--[^<]*-->"""
    rf"""|{_KNOWN}\s+[\w:-]+=(?:["']|[\w/#:.%-]+[ >]))""",
    re.I | re.A,
)
_OPENS_WITH_TAG = re.compile(rf"\s*<(?:{_KNOWN}>|!doctype html)", re.I)
_PAGE = re.compile(r"<(?:!doctype html|html[\s>]|body[\s>])", re.I)
_PARTS_OF_A_PAGE = re.compile("</(?:head|title|body)>", re.I)
_HEAD_MATTER = re.compile(
    r"<!--.*?-->|<(title|script|style)\b.*?</\1>|<\w+ \w+=[^<>]*>", re.I | re.S
)
_BLOCK_TAG = re.compile(rf"<(?=/?(?:{_BLOCKS})[\s/>])", re.I | re.A)
_ATTRIBUTES = r'(?: [a-z-]+="[^"<>]*")*'
_SIMPLE_BLOCK = re.compile(f"</?(?:p|br|div){_ATTRIBUTES} ?/?>")
_SIMPLE_INLINE = re.compile(f"</?(?:strong|span|b|em|a){_ATTRIBUTES}>")
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|([A-Za-z][A-Za-z0-9]{1,31}));")
_SELF_CLOSED = re.compile(r"<(?:script|style|iframe|title|textarea)\b[^<>]*/>", re.I)

_HAS_NON_TEXT = re.compile(f"<(?:{'|'.join(_NEVER_TEXT)})", re.I | re.A)
_PAGE_FURNITURE = (
    "nav, aside, footer, menu, button, dialog, [hidden], [role=navigation], [role=banner],"
    " [role=contentinfo], [role=complementary], [role=search], div.nav, ul.nav, div#nav, ul#nav,"
    " div.navbar, div.breadcrumb, div.footer, div#footer, div.sidebar, div#sidebar, body > header"
)
_DATE_IN_PAGE = (
    ("meta[property='article:published_time']", "content"),
    ("meta[itemprop=datePublished]", "content"),
    ("meta[name=pubdate i], meta[name=publishdate i], meta[name=date i]", "content"),
    ("article time[datetime]", "datetime"),
)
_URL_IN_PAGE = (("link[rel=canonical]", "href"), ("meta[property='og:url']", "content"))

_MAX_ATTRIBUTES = 5000
_LONG_TAG = re.compile(r"<[A-Za-z][^<>]{10000,}(?=>)")
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")
_ANY_TAG = re.compile(r"<(/?)([a-z][a-z0-9:-]*)", re.I | re.A)
_NEVER_NESTED = re.compile(
    "p|br|hr|img|li|t[dhr]|a|meta|link|input|option|area|col|source|track|wbr|param|embed"
    "|path|circle|ellipse|rect|line|polyline|polygon|stop|use"
)

# After these a browser shows nothing until they are closed.
_HIDING = re.compile(
    rf"<(?:!--|(frameset|{'|'.join(_NEVER_TEXT)})(?![\w:-])([^<>]*)>)", re.I | re.A
)
# The `<` of x<y, which would take what follows it for attributes.
_NO_TAG = re.compile(
    rf"""<(?=[A-Za-z/?]|!(?!--))(?=[^<>]*?[<{HAN}])"""
    rf"""(?!{_KNOWN}(?:\s+[\w:-]+)+\s*=[^<>]*>|[\w:?!-]+(?:\s+[\w:-]+)+\s*=\s*["'])""",
    re.I | re.A,
)
_OPEN_QUOTE = re.compile(r'(<\w+(?: [\w-]+="[^"<>]*")* [\w-]+="[^"<>]*)>(?=[^"<]*(?:<|\Z))', re.A)
_TAG_WITHOUT_TEXT = re.compile(r"<[!-;=?-~ ]*>|\s+")
_CODE = re.compile(f"[^{HAN}]*[=({{]")
_JUDGED_LENGTH = 10_000
_CDATA = re.compile(r"<!\[CDATA\[|(?<!-)\]\]>")


def is_page(text: str) -> bool:
    if not (_opens_with_markup(text) and (found := _PAGE.search(text, 0, 2000))):
        return False
    if found[0].lower().startswith("<body") and not _PARTS_OF_A_PAGE.search(text):
        return False
    # Prose before the page's first tag shows that the tag is only written about.
    return not CHINESE.search(_HEAD_MATTER.sub("", text[: found.start()]))


def is_html(text: str) -> bool:
    return "<" in text and bool(_OPENS_WITH_TAG.match(text) or _TAG.search(text))


def to_text(body: str, markup: Markup, settings: InputSettings) -> str:
    """A field's value as text."""
    if markup == "none" or (markup == "auto" and "<" not in body and "&" not in body):
        return body
    if markup == "auto" and not is_html(body):
        if "&" not in body:
            return body
        body = _ENTITY.sub(_decode_entity, body)
        # Some producers escape a whole HTML body once too often.
        if not (_OPENS_WITH_TAG.match(body) and _TAG.search(body)):
            return body
    # Most bodies are paragraphs with some emphasis, which need no parser.
    bare = _SIMPLE_INLINE.sub("", _SIMPLE_BLOCK.sub("\n", body)).replace("&nbsp;", " ")
    if "<" not in bare and "&" not in bare:
        _check_nesting(body, settings)
        return _tidy(bare)
    return parse_to_text(body, settings)


def parse_to_text(body: str, settings: InputSettings, *, trims_page: bool = True) -> str:
    _check_nesting(body, settings)
    tree = _parse(body)
    return _main_text(tree) if trims_page and is_page(body) else _whole_text(tree)


def read_page(page: str, settings: InputSettings) -> dict[str, str | None]:
    """A whole page as a record, with its title, address and date where it marks them."""
    _check_nesting(page, settings)
    tree = _parse(page, keep_title=True)
    heading = tree.css_first("article h1") or tree.css_first("title") or tree.css_first("h1")
    title = " ".join(heading.text().split()) if heading else ""
    url, published = _attribute(tree, _URL_IN_PAGE), _attribute(tree, _DATE_IN_PAGE)
    tree.strip_tags(["title"])
    text = _main_text(tree)
    # A <title> is often the headline followed by the site's name.
    if (first_line := text.partition("\n")[0]) and title.startswith(first_line):
        title = first_line
    return {"title": title, "text": text, "url": url, "published": published}


def _decode_entity(match: re.Match[str]) -> str:
    return match[0] if match[1] and f"{match[1]};" not in html5 else html.unescape(match[0])


def _parse(body: str, *, keep_title: bool = False) -> "LexborHTMLParser":
    from selectolax.lexbor import LexborHTMLParser

    body = _escape_prose(_SELF_CLOSED.sub("", body))  # XHTML: as HTML, these would hide the rest.
    for tag in _LONG_TAG.findall(body):
        # These too cost the square of their number.
        if len(_QUOTED.sub("", tag).replace("/", " ").split()) > _MAX_ATTRIBUTES:
            raise Unreadable(f"an HTML tag has more than {_MAX_ATTRIBUTES:,} attributes")
    # Line ends go in before parsing, which is far quicker than a walk over the tree.
    tree = LexborHTMLParser(_BLOCK_TAG.sub("\n<", body))
    if _HAS_NON_TEXT.search(body):
        tree.strip_tags([tag for tag in _NEVER_TEXT if not (keep_title and tag == "title")])
    return tree


def _check_nesting(body: str, settings: InputSettings) -> None:
    """The parser's time grows with the square of the depth, so depth is estimated first."""
    if body.count("<") <= settings.max_nesting:
        return
    still_open: dict[str, int] = {}
    depth = 0
    for tag in _ANY_TAG.finditer(body):
        name = tag[2].lower()
        if _NEVER_NESTED.fullmatch(name) or (tag[1] and not still_open.get(name)):
            continue
        step = -1 if tag[1] else 1
        still_open[name] = still_open.get(name, 0) + step
        if (depth := depth + step) > settings.max_nesting:
            raise Unreadable(settings.past("max_nesting", "the HTML", "levels of nesting"))


def _whole_text(tree: "LexborHTMLParser") -> str:
    return _tidy(tree.body.text()) if tree.body else ""


def _main_text(tree: "LexborHTMLParser") -> str:
    # Each once and innermost first, so that no node is touched after it or its parent has gone.
    furniture = {node.mem_id: node for node in tree.css(_PAGE_FURNITURE)}
    for node in reversed(furniture.values()):
        if node.tag not in ("html", "body") and node.css_first("h1, article, main") is None:
            node.decompose()
    whole = _whole_text(tree)
    for parts in map(tree.css, ("main", "article")):
        # A lone <article> may be a teaser beside the real story.
        if len(parts) == 1 and 3 * len(text := _tidy(parts[0].text())) >= len(whole):
            return text
    return whole


def _tidy(text: str) -> str:
    lines = text.replace("\xa0", " ").replace("\r", "\n").split("\n")
    return "\n".join(filter(None, map(str.strip, lines)))


def _attribute(tree: "LexborHTMLParser", places: tuple[tuple[str, str], ...]) -> str | None:
    values = (node.attributes.get(name) for css, name in places if (node := tree.css_first(css)))
    return next(filter(None, values), None)


def _opens_with_markup(text: str) -> bool:
    return text[:2000].lstrip().startswith("<")


def _escape_prose(body: str) -> str:
    """Escapes each `<` that belongs to the prose, where a parser would drop the text after it."""
    if "<![CDATA[" in body:
        body = _CDATA.sub("", body)
    body = _OPEN_QUOTE.sub(r'\1">', body)
    is_markup = _opens_with_markup(body)
    pieces: list[str] = []
    copied = position = 0
    unclosed: set[str | None] = set()
    while opener := _HIDING.search(body, position):
        name, position = opener[1] and opener[1].lower(), opener.end()
        closer = None if name in unclosed else _closer(name).search(body, position)
        if closer is None:
            unclosed.add(name)
            if not CHINESE.search(body, position):
                break  # Such as a script in a body that was cut short.
            if opener[0].endswith("/>"):
                continue
        elif not _is_mentioned(opener, closer, is_markup):
            position = closer.end()
            continue
        pieces += body[copied : opener.start()], "&lt;"
        copied = opener.start() + 1
    return _NO_TAG.sub("&lt;", "".join([*pieces, body[copied:]]))


def hidden_end(text: str, start: int) -> int | None:
    """The end of the comment, script or the like at `start`; None if prose only mentions it."""
    opener = _HIDING.match(text, start)
    closer = opener and _closer(opener[1] and opener[1].lower()).search(text, opener.end())
    return closer.end() if opener and closer and not _is_mentioned(opener, closer, False) else None


@cache
def _closer(name: str | None) -> re.Pattern[str]:
    if name in ("rt", "rp"):
        return re.compile(r"</(?:rt|rp|ruby)\s*>", re.I)
    return re.compile(rf"</{name}\s*>" if name else "-->", re.I)


def _is_mentioned(opener: re.Match[str], closer: re.Match[str], is_markup: bool) -> bool:
    """Whether a pair of tags is written about, as in `以<script>开头，以</script>结尾`."""
    text, name = opener.string, opener[1]
    if _is_quoted(opener) or _is_quoted(closer):
        return True
    if opener[2] or name in ("rt", "rp"):
        return False
    inside = text[opener.end() : min(closer.start(), opener.end() + _JUDGED_LENGTH)]
    inside, opened_again, _ = inside.partition(opener[0].rstrip(">"))
    # In real markup, and for a comment, only if the closing tag belongs to a later opening one.
    if (is_markup or not name) and not opened_again:
        return False
    inside = _TAG_WITHOUT_TEXT.sub("", inside)
    return 4 * len(CHINESE.findall(inside)) > len(inside) and not _CODE.match(inside)


def _is_quoted(tag: re.Match[str]) -> bool:
    return tag.string.endswith("`", 0, tag.start()) and tag.string.startswith("`", tag.end())
