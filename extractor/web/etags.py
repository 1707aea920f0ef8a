"""Entity tags, by which a program that polls asks whether anything has changed."""

import hashlib
from collections.abc import Mapping


def etag_of(content: bytes) -> str:
    return f'"{hashlib.sha256(content).hexdigest()[:32]}"'


def has_etag(headers: Mapping[str, str], etag: str) -> bool:
    """Whether a request with these headers comes from someone who has that content."""
    tags = headers.get("if-none-match", "").split(",")
    return any(tag.strip().removeprefix("W/") in (etag, "*") for tag in tags)
