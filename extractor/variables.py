"""Warns of a NEWWORDS_* variable that nothing reads, since it is probably misspelt."""

import difflib
import logging
import os
import re
from functools import cache

from extractor.resources import DEFAULT_SETTINGS
from extractor.schema import read_yaml

log = logging.getLogger(__name__)

_PREFIX = "NEWWORDS_"
# These are read by name, and stand for no setting.
_OTHERS = (
    "CONFIG",
    "LEXICON",
    "KAFKA_PASSWORD",
    "KAFKA_KEY_PASSWORD",
    "REDIS_PASSWORD",
    "REDIS_KEY_PASSWORD",
    "WEB_TOKEN",
    "WEB_POLL_KEY",
)
# The tests' own, and those that Kubernetes sets for a service whose name begins with newwords.
_NOT_OURS = re.compile(r"^TEST_|(^|_)(SERVICE_HOST$|SERVICE_PORT|PORT_\d+_(TCP|UDP))")


def warn_of_unknown_variables() -> None:
    for variable, value in os.environ.items():
        if variable.upper().startswith(_PREFIX) and not value.startswith("tcp://"):
            _check_once(variable)


@cache
def _check_once(variable: str) -> None:
    name = variable.removeprefix(_PREFIX)
    if name in _OTHERS or _NOT_OURS.search(name) or name in _settings():
        return
    name = variable.upper().removeprefix(_PREFIX)
    close = difflib.get_close_matches(name, [*_OTHERS, *_settings()], n=1)
    hint = f"; did you mean {_PREFIX}{close[0]}?" if close else ""
    fields = {"event": "unknown_variable", "variable": variable}
    log.warning("%s is ignored, since there is no such setting%s", variable, hint, extra=fields)


@cache
def _settings() -> list[str]:
    files = DEFAULT_SETTINGS.glob("*.yaml")
    return [f"{file.stem}_{key}".upper() for file in files for key in read_yaml(file)]
