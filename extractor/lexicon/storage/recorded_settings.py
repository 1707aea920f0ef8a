"""The settings that belong to a lexicon, whichever command writes to it.

Only those that some command has named are recorded. The rest follow the release's defaults.
"""

import json
import logging
import os
from dataclasses import dataclass
from typing import Any

from extractor.acceptance.settings import AcceptanceSettings
from extractor.config import Settings, default_of
from extractor.lexicon.settings import LexiconSettings

log = logging.getLogger(__name__)

MODEL = "analysis.model"
_FIELD = "setting:"
# These say where the lexicon is, are fixed with it, shape only a query, or have no effect.
_NOT_RECORDED = {
    "lexicon.namespace",
    "lexicon.zone",
    "lexicon.trend_days",
    "lexicon.trend_past_days",
}
_NOT_RECORDED |= {"acceptance.word_weights", "acceptance.term_weights"}

Values = dict[str, Any]
"""By names such as `lexicon.max_changes`."""


@dataclass(frozen=True)
class _ModelSetting:
    model: str | None


def named_in(settings: Settings) -> Values:
    """Those that the user's file or environment sets. A wrong value is an error."""
    named: Values = {}
    for name, schema in (("lexicon", LexiconSettings), ("acceptance", AcceptanceSettings)):
        if keys := settings.named(name):
            section: Any = settings.section(name, schema)
            named |= {f"{name}.{key}": getattr(section, key) for key in keys}
    if "model" in settings.named("analysis"):
        named |= naming_model(settings.section("analysis", _ModelSetting).model)
    return {name: value for name, value in named.items() if name not in _NOT_RECORDED}


def naming_model(folder: Any) -> Values:
    return {MODEL: os.path.abspath(folder) if folder else None}  # noqa: PTH100


def recorded_in(meta: dict[str, str]) -> Values:
    fields = ((name, value) for name, value in meta.items() if name.startswith(_FIELD))
    return {name.removeprefix(_FIELD): json.loads(value) for name, value in fields}


def tell_changes(message: str, before: Values, after: Values) -> None:
    """`message` takes a setting's name, its old value and its new one."""
    for name in sorted(before.keys() | after.keys()):
        old, new = (values.get(name, default_of(name)) for values in (before, after))
        if old != new:
            shown = ("the shipped one" if each is None else json.dumps(each) for each in (old, new))
            log.warning(message, name, *shown, extra={"event": "setting", "setting": name})
