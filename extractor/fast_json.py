"""JSON for the stream's inner loops, where the standard library is too slow."""

import json
from typing import Any

import orjson

# Not float, which is also what orjson makes of a very long id.
_PLAIN_TYPES = {str, int, bool, type(None)}


def as_json(value: Any) -> bytes:
    """Compact, and in UTF-8. Half of a surrogate pair becomes a question mark."""
    try:
        return orjson.dumps(value)
    except orjson.JSONEncodeError:
        return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")


def flat_object(text: str | bytes) -> dict[str, Any] | None:
    """None unless it is strict JSON for one object of plain values."""
    try:
        value = orjson.loads(text)
    except orjson.JSONDecodeError:
        return None
    is_flat = type(value) is dict and _PLAIN_TYPES.issuperset(map(type, value.values()))
    return value if is_flat else None
