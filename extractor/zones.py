"""The type of a setting that names a time zone."""

from typing import Annotated
from zoneinfo import ZoneInfo

from extractor.schema import Condition


def _is_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return False
    return True


Zone = Annotated[str, Condition(_is_zone, "a time zone, such as Asia/Taipei")]
