"""Settings: flags beat environment variables, which beat the user's file and the defaults."""

import copy
import os
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Self, TypeVar, get_args, get_type_hints

import yaml

from extractor.resources import DEFAULT_SETTINGS
from extractor.schema import convert, read_yaml, refuse_unknown
from extractor.variables import warn_of_unknown_variables

T = TypeVar("T")
PathLike = str | os.PathLike[str]
# A YAML file, or what it would hold.
Config = PathLike | Mapping[str, Any]


class Settings:
    """The user's settings. Each section has its commented defaults in `config/defaults/`."""

    def __init__(self, config: Config | None = None) -> None:
        if isinstance(config, Mapping):
            self._source, self._sections = "config", _as_yaml(config)
        else:
            self._source, self._sections = str(config), read_yaml(Path(config)) if config else {}
        self._overrides: dict[str, tuple[str, Any]] = {}
        warn_of_unknown_variables()
        known = sorted(path.stem for path in DEFAULT_SETTINGS.glob("*.yaml"))
        refuse_unknown(self._sections, known, self._source, "")
        for name, section in self._sections.items():
            if not isinstance(section, dict | None):
                convert(section, dict[str, str], self._source, name)
            refuse_unknown(section or {}, _read_defaults(name), self._source, name)

    def section(self, name: str, schema: type[T], **flags: Any) -> T:
        """The section `name` as the dataclass `schema`. A flag that is None was not given."""
        defaults = _read_defaults(name)
        from_file = self._sections.get(name) or {}
        values = {}
        for key, hint in get_type_hints(schema, include_extras=True).items():
            variable = f"NEWWORDS_{name}_{key}".upper()
            if flags.get(key) is not None:
                source, value = "the options", flags[key]
            elif f"{name}.{key}" in self._overrides:
                source, value = self._overrides[f"{name}.{key}"]
            elif variable in os.environ:
                source, value = variable, _parse(os.environ[variable], schema, key)
            elif key in from_file:
                source, value = self._source, from_file[key]
            else:
                source, value = str(_defaults(name)), defaults[key]
            values[key] = convert(value, hint, source, f"{name}.{key}")
        return schema(**values)

    def named(self, name: str) -> list[str]:
        """The keys of a section that the file or the environment sets."""
        from_file = self._sections.get(name) or {}
        keys = _read_defaults(name)
        return [k for k in keys if k in from_file or f"NEWWORDS_{name}_{k}".upper() in os.environ]

    def overridden(self, values: dict[str, Any], source: str) -> Self:
        """A copy in which these, named as `section.key`, give way only to flags."""
        twin = copy.copy(self)
        twin._overrides = self._overrides | {name: (source, v) for name, v in values.items()}
        return twin


def default_of(setting: str) -> Any:
    """`setting` is named as `section.key`."""
    section, _, key = setting.partition(".")
    return _read_defaults(section).get(key)


@cache
def _read_defaults(section: str) -> dict[str, Any]:
    return read_yaml(_defaults(section))


def _as_yaml(value: Any) -> Any:
    """A copy, made of the types that a file would give."""
    if isinstance(value, Mapping):
        return {key: _as_yaml(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_as_yaml, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _defaults(section: str) -> Path:
    return DEFAULT_SETTINGS / f"{section}.yaml"


def _parse(text: str, schema: type, key: str) -> Any:
    """A variable's value. Text is taken as it is, since a password may look like YAML."""
    plain = get_type_hints(schema)[key]
    if plain is str or (get_args(plain)[:1] == (str,) and type(None) in get_args(plain)):
        return text if text or plain is str else None
    with suppress(yaml.YAMLError):
        return yaml.safe_load(text)
    return text
