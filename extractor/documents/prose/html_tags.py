"""Which tags are HTML's, and which of them a text only writes about."""

import re
from functools import cache

from extractor.documents.model import CHINESE
from extractor.folding import HAN

BLOCKS = (
    "p|br|div|li|h[1-6]|t[dhr]|[uod]l|d[dt]|hr|img|table|caption|blockquote|pre|section|article"
    "|main|header|footer|nav|aside|figure|figcaption|address|center|details|summary|form"
    "|fieldset|legend|option|button|label|video|audio|iframe"
)
_INLINE = "a|b|i|u|s|em|strong|span|font|sub|sup|small|big|mark|code|cite|ruby|time|ins|del"
KNOWN = f"(?:{BLOCKS}|{_INLINE}|html|head|body|title|script|style|meta|link)"
NEVER_TEXT = [
    *("script", "style", "noscript", "template", "svg", "iframe", "object", "noembed"),
    *("noframes", "title", "select", "textarea", "rt", "rp"),
]

# After these a browser shows nothing until they are closed.
_HIDING = re.compile(rf"<(?:!--|(frameset|{'|'.join(NEVER_TEXT)})(?![\w:-])([^<>]*)>)", re.I | re.A)
# The `<` of x<y, which would take what follows it for attributes.
_NO_TAG = re.compile(
    rf"""<(?=[A-Za-z/?]|!(?!--))(?=[^<>]*?[<{HAN}])"""
    rf"""(?!{KNOWN}(?:\s+[\w:-]+)+\s*=[^<>]*>|[\w:?!-]+(?:\s+[\w:-]+)+\s*=\s*["'])""",
    re.I | re.A,
)
_OPEN_QUOTE = re.compile(r'(<\w+(?: [\w-]+="[^"<>]*")* [\w-]+="[^"<>]*)>(?=[^"<]*(?:<|\Z))', re.A)
_TAG_WITHOUT_TEXT = re.compile(r"<[!-;=?-~ ]*>|\s+")
_CODE = re.compile(f"[^{HAN}]*[=({{]")
_JUDGED_LENGTH = 10_000
_CDATA = re.compile(r"<!\[CDATA\[|(?<!-)\]\]>")


def opens_with_markup(text: str) -> bool:
    return text[:2000].lstrip().startswith("<")


def escape_prose(body: str) -> str:
    """Escapes each `<` that belongs to the prose, where a parser would drop the text after it."""
    if "<![CDATA[" in body:
        body = _CDATA.sub("", body)
    body = _OPEN_QUOTE.sub(r'\1">', body)
    is_markup = opens_with_markup(body)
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
