"""What `vet` has written about an entry, and the rule that weighs it with the evidence.

An opinion carries the weights with which it counts. So the judge can weigh it with each new
verdict, and needs neither the encoder nor its head.
"""

import json
import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from extractor.lexicon.rows import Opinion
from extractor.results import KINDS, Kind

Checks = Mapping[str, Sequence[Any]]
"""Each check's name to its value, ">=" or "<=", and its threshold."""

# An accepted word is withdrawn when its joint strength is this far below its threshold.
SLACK = 0.15
_SUREST = 0.999


class StoredOpinion(NamedTuple):
    documents: int
    """The entry's, when it was read."""
    log_odds: float
    """That it is a word, by the encoder alone."""
    kind: Kind
    common: float
    """The probability that it is a common word and no name, if it is either."""
    surprise: float | None
    is_sudden: bool
    """It came out of silence, so it may be newer than all that the encoder knows."""
    weight: float
    shift: float
    """The joint log odds are the evidence's times `weight`, plus this."""
    joint_kinds: Sequence[Kind]
    """The entry's kind, for each of `KINDS` that the evidence may give it."""

    def as_json(self) -> str:
        return json.dumps(self._asdict(), separators=(",", ":"))

    def as_row(self) -> Opinion:
        return Opinion(round(probability(self.log_odds), 3), self.kind, self.surprise)

    def joint_kind(self, by_evidence: Kind) -> Kind:
        return self.joint_kinds[KINDS.index(by_evidence)]

    def joint_strength(self, checks: Checks) -> float:
        joint = self.weight * log_odds(checks["strength"][0]) + self.shift
        return min(probability(joint), _SUREST)

    def accepts(self, checks: Checks, *, is_earned: bool, was_accepted: bool) -> bool:
        """Whether it and the evidence together accept a word that no check has refuted."""
        if is_earned and self.is_sudden:
            return True
        margin = self.joint_strength(checks) - checks["strength"][2]
        if was_accepted:
            return margin >= -SLACK
        return margin >= 0 and (is_earned or passes_the_others(checks))


@lru_cache(maxsize=4096)
def parse_opinion(stored: str) -> StoredOpinion:
    return StoredOpinion(**json.loads(stored))


def passes_the_others(checks: Checks) -> bool:
    """All checks but the strength's."""
    return all(
        value >= limit if sense == ">=" else value <= limit
        for name, (value, sense, limit) in checks.items()
        if name != "strength"
    )


def log_odds(strength: float) -> float:
    strength = min(max(strength, 1 - _SUREST), _SUREST)
    return math.log(strength / (1 - strength))


def probability(log_odds: float) -> float:
    return (1 + math.tanh(log_odds / 2)) / 2
