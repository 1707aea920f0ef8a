"""The section `feeds`; `config/defaults/feeds.yaml` explains each setting."""

from dataclasses import dataclass
from ipaddress import ip_network
from typing import Annotated

from extractor.schema import Condition, Count, Positive, Seconds


def _is_range(text: str) -> bool:
    try:
        ip_network(text)
    except ValueError:
        return False
    return True


Range = Annotated[str, Condition(_is_range, "an address, or a range such as 198.18.0.0/15")]


@dataclass(frozen=True, kw_only=True)
class FeedSettings:
    interval: Seconds
    timeout: Seconds
    first_backoff: Seconds
    max_backoff: Seconds
    max_retry_after: Seconds
    max_bytes: Positive
    max_redirects: Count
    connections: Positive
    connections_per_host: Positive
    remembered_items: Count
    full_text: bool
    allowed_ranges: tuple[Range, ...]
    trust_proxy: bool


def backoff(failures: int, settings: FeedSettings) -> float:
    """Seconds until the next try, after so many failures in a row."""
    first = min(settings.first_backoff, settings.interval)
    return min(first * 2.0 ** min(failures - 1, 60), settings.max_backoff)
