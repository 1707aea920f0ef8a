"""The section `analysis` of the settings, which `config/defaults/analysis.yaml` explains."""

from dataclasses import dataclass
from typing import Literal

from extractor.analysis.rulebook import Priority
from extractor.schema import Share

MethodName = Literal["full", "rules", "hmm", "miim", "lhmm", "maxent"]


@dataclass(frozen=True)
class AnalysisSettings:
    model: str | None = None
    method: MethodName | None = None
    dictionary: str | None = None
    add_dictionary: tuple[str, ...] = ()
    rules: str | None = None
    priority: Priority | None = None
    min_confidence: Share | None = None
    known: Literal["default", "modern"] = "default"
    dictionary_column: str | tuple[str, ...] | None = None
