"""Python's values, as the native module takes them."""

import datetime
import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._native import Error
from ._rule import Calls

PathLike = str | os.PathLike[str]
Changes = Mapping[str, Any] | None

# No key of a problem lies deeper than four; the limit stops a dict that holds itself.
MAX_DEPTH = 16


@dataclass(frozen=True)
class Run:
    """How to run a solve."""

    method: str
    threads: int | None
    seed: int
    time_limit: float | None
    rule: Calls | None = None

    def __post_init__(self) -> None:
        count("seed", self.seed)
        if self.threads is not None:
            count("threads", self.threads)


def count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not 0 <= int(value) < 2**64:
        raise Error(f"`{name}` must be a whole number, zero or more, not {value!r}")
    return int(value)


def names(given: str | Iterable[str] | None) -> list[str] | None:
    return None if given is None else [given] if isinstance(given, str) else list(given)


def has_unit(value: object) -> bool:
    """Whether it is a span of time or a quantity, whose bare number would be read in the wrong unit."""
    return isinstance(value, datetime.timedelta | np.timedelta64) or hasattr(value, "unit") or hasattr(value, "units")


def plain(value: Any, key: str, depth: int = 0) -> Any:
    """The value in JSON's types. `key` names it in an error."""
    if depth > MAX_DEPTH:
        raise Error(f"`{key}` is nested more than {MAX_DEPTH} deep")
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[us]"))
    if has_unit(value):
        raise Error(f"`{key}` carries a unit of its own\nhelp: give the plain number, in the unit that the key names")
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return plain(value[()], key, depth + 1)
    if isinstance(value, Mapping):
        return {str(name): plain(item, f"{key}.{name}".lstrip("."), depth + 1) for name, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item, key, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        raise Error(f"`{key}` must be a finite number, not {value}")
    if value is None or isinstance(value, str | int | float):
        return value
    raise Error(f"`{key}` must be a number, text, a date, a list or a dict, not a {type(value).__name__}")


def overrides(changes: Changes) -> list[tuple[str, str]]:
    """The changes as `--set` takes them."""
    return [(key, "" if value is None else _toml(plain(value, key))) for key, value in (changes or {}).items()]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_toml(key)} = {_toml(item)}" for key, item in value.items() if item is not None)
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
