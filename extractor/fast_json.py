"""JSON for the stream's inner loops, where the standard encoder is too slow."""

import json
from typing import Any

import orjson


def as_json(value: Any) -> bytes:
    """Compact, and in UTF-8. Half of a surrogate pair becomes a question mark."""
    try:
        return orjson.dumps(value)
    except orjson.JSONEncodeError:
        return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")
