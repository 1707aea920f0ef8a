"""The section `lexicon` of the settings."""

import re
from dataclasses import dataclass
from typing import Annotated

from extractor.schema import Condition, Positive
from extractor.zones import Zone

DEFAULT_ZONE = "Asia/Shanghai"

Namespace = Annotated[
    str,
    Condition(
        lambda name: re.fullmatch(r"[\w.-]{1,64}", name) is not None,
        "up to 64 letters, digits, dots, dashes or underscores",
    ),
]
Year = Annotated[int, Condition(lambda year: 1901 <= year <= 2070, "a year from 1901 to 2070")]


@dataclass(frozen=True)
class LexiconSettings:
    namespace: Namespace
    zone: Zone | None
    earliest_year: Year
    max_candidates: Positive
    max_examples: Positive
    max_identities: Positive
    max_strings: Positive
    max_days: Positive
    max_daily_words: Positive
    max_changes: Positive
    max_journal_bytes: Positive
    trend_days: Positive
    trend_past_days: Positive
