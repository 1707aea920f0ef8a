"""The feeds to follow: addresses, OPML files and plain lists."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import httpx
from selectolax.lexbor import LexborHTMLParser

from extractor.documents import InputError, Refusal, read_lines
from extractor.documents.containers.syndication import is_feed

_LOGIN = re.compile(r"(?<=://)[^/]*@")
_SECRET_PARAMETER = re.compile(
    r"([?&][^=&]*(?:key|token|secret|pass|auth|sig|code)[^=&]*=)[^&]*", re.I
)


def public_name(url: str) -> str:
    """The address without its secrets, fit for a log."""
    return _SECRET_PARAMETER.sub(r"\1***", _LOGIN.sub("", url))[:300]


def is_web_address(url: str) -> bool:
    try:
        parsed = httpx.URL(url)
        port = 80 if parsed.port is None else parsed.port
        return parsed.scheme in ("http", "https") and bool(parsed.host) and 0 < port < 65_536
    except (httpx.InvalidURL, ValueError):
        return False


def read_subscriptions(arguments: Iterable[str]) -> tuple[list[str], list[Refusal]]:
    """The distinct addresses, and the entries of files that are none."""
    urls: list[str] = []
    refusals: list[Refusal] = []
    for argument in arguments:
        if is_web_address(argument):
            urls.append(argument)
            continue
        if "://" in argument or not (argument == "-" or Path(argument).exists()):
            reason = "neither a file nor a valid address that starts with http:// or https://"
            raise InputError(public_name(argument), reason)
        listed = list(_listed_in(argument))
        if not any(is_web_address(url) for _, url in listed):
            raise InputError(argument, "no feeds in it; expected OPML, or an address a line")
        for place, url in listed:
            if is_web_address(url):
                urls.append(url)
            else:
                refusals.append(Refusal(place, f"{public_name(url)!r} is no http(s) address"))
    return list(dict.fromkeys(urls)), refusals


def _listed_in(file: str) -> Iterator[tuple[str, str]]:
    lines = [(number, line.strip()) for number, line in read_lines(file)]
    text = "\n".join(line for _, line in lines)
    if "<outline" in text:
        # The HTML parser forgives the bare ampersands that exported OPML often has.
        for node in LexborHTMLParser(text).css("outline[xmlurl]"):
            if url := (node.attributes["xmlurl"] or "").strip():
                yield file, url
    elif is_feed(text):
        raise InputError(file, "this is a saved feed; read it with `newwords ingest`")
    else:
        yield from ((f"{file}:{n}", line) for n, line in lines if line and line[0] != "#")
