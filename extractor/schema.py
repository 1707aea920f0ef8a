"""Reads YAML into frozen dataclasses, with errors that name the file, the key and the value."""

import dataclasses
import difflib
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    NamedTuple,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

import yaml

from extractor.encoding_detection import UnknownEncoding, detect_encoding, marked_encoding
from extractor.errors import ConfigError

T = TypeVar("T")

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class Condition(NamedTuple):
    """A condition on a value, for use in `Annotated`."""

    holds: Callable[[Any], bool]
    expected: str


Count = Annotated[int, Condition(lambda value: value >= 0, "0 or more")]
Positive = Annotated[int, Condition(lambda value: value > 0, "1 or more")]
Seconds = Annotated[float, Condition(lambda value: value > 0, "more than 0")]
Share = Annotated[float, Condition(lambda value: 0 <= value <= 1, "between 0 and 1")]


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping in a YAML file; an empty file is an empty mapping."""
    try:
        content = yaml.load(_decoded(path.read_bytes()), Loader=_Loader)
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from error
    except (UnknownEncoding, UnicodeError) as error:
        raise ConfigError(f"{path}: cannot tell its encoding; save the file as UTF-8") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ConfigError(f"{path}{line}: not valid YAML: {error.problem}") from error
    except (yaml.YAMLError, ValueError) as error:
        cause = str(error).splitlines()[0]
        raise ConfigError(f"{path}: not valid YAML: {cause}") from error
    if not isinstance(content, dict | None):
        raise ConfigError(f"{path}: expected 'key: value' lines, found {content!r:.60}")
    return content or {}


def _decoded(data: bytes) -> str:
    try:
        return data.decode(marked_encoding(data) or detect_encoding(data))
    except (UnknownEncoding, UnicodeError):
        # A short comment says too little of its encoding, but then it does not matter.
        return re.sub(rb"(?m)(?:^|(?<=[ \t]))#[^\r\n]*", b"", data).decode("ascii")


def load(path: Path, schema: type[T]) -> T:
    """A whole YAML file as a `schema`."""
    return convert(read_yaml(path), schema, str(path), "")


def refuse_unknown(keys: Iterable[Any], known: Iterable[str], source: str, parent: str) -> None:
    names = list(known)
    for key in keys:
        if key not in names:
            close = difflib.get_close_matches(str(key), names, n=1)
            hint = f"did you mean {close[0]}?" if close else f"known: {', '.join(names)}"
            raise ConfigError(f"{source}: unknown key {_path(parent, key)}; {hint}")


def convert(value: Any, hint: Any, source: str, key: str) -> Any:
    """`value`, checked against the type `hint`. `source` and `key` say where it stands."""

    def wrong(expected: str) -> ConfigError:
        return ConfigError(f"{source}: {key} must be {expected}, not {value!r}")

    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        converted = convert(value, arguments[0], source, key)
        for check in arguments[1:]:
            if not check.holds(converted):
                raise wrong(check.expected)
        return converted
    if origin in (Union, UnionType):
        # Where one value or several may stand, the type of one comes first.
        types = [argument for argument in arguments if argument is not NoneType]
        present = types[-1 if isinstance(value, list | tuple) else 0]
        return None if value is None else convert(value, present, source, key)
    if origin is Literal:
        if value not in arguments:
            raise wrong("one of " + ", ".join(map(str, arguments)))
        return value
    if origin is tuple:
        if not isinstance(value, list | tuple):
            raise wrong("a list")
        return tuple(convert(v, arguments[0], source, f"{key}[{n}]") for n, v in enumerate(value))
    if origin is dict or dataclasses.is_dataclass(hint):
        if not isinstance(value, dict):
            raise wrong("a mapping of keys to values")
        if origin is not dict:
            return _build(value, hint, source, key)
        return {
            convert(k, arguments[0], source, f"a key of {key}"): convert(
                v, arguments[1], source, _path(key, k)
            )
            for k, v in value.items()
        }
    converted = float(value) if hint is float and type(value) is int else value
    if type(converted) is not hint or (hint is float and math.isnan(converted)):
        raise wrong(_EXPECTED[hint])
    return converted


def _build(values: dict[str, Any], schema: Any, source: str, key: str) -> Any:
    hints = get_type_hints(schema, include_extras=True)
    refuse_unknown(values, hints, source, key)
    for field in dataclasses.fields(schema):
        if field.name not in values and field.default is dataclasses.MISSING:
            raise ConfigError(f"{source}: {_path(key, field.name)} is missing")
    return schema(**{k: convert(v, hints[k], source, _path(key, k)) for k, v in values.items()})


def _path(parent: str, key: Any) -> str:
    return f"{parent}.{key}" if parent else str(key)
