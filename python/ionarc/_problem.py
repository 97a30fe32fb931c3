"""Problems."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, Union

from . import _native
from ._arguments import Changes, PathLike, overrides, plain

Source = Union["Problem", PathLike, Mapping[str, Any]]


class Problem:
    """A transfer to solve, known to be complete and consistent.

    `source` is a TOML or JSON file, the name of a bundled problem, a dict with a file's keys, or another problem.
    `changes` overrides dotted keys before anything is checked, and ``None`` removes one. Paths count from the file,
    or for a dict from the current folder.
    """

    def __init__(self, source: Source, changes: Changes = None) -> None:
        self._native: _native.Problem
        if isinstance(source, Problem):
            self._native = source._native.changed(overrides(changes)) if changes else source._native
        elif isinstance(source, Mapping):
            self._native = _native.Problem(json.dumps(plain(source, "")), "", overrides(changes))
        elif isinstance(source, str | os.PathLike):
            self._native = _native.Problem.open(source, overrides(changes))
        else:
            raise TypeError(f"a problem is a path, a name, a dict or a Problem, not a {type(source).__name__}")

    @classmethod
    def _of(cls, native: _native.Problem) -> "Problem":
        problem = cls.__new__(cls)
        problem._native = native
        return problem

    @property
    def name(self) -> str:
        """The problem's `name`, or a stand-in."""
        return self._native.name()

    def to_dict(self) -> dict[str, Any]:
        """The problem's keys, with the states that it took from files."""
        keys: dict[str, Any] = json.loads(self._native.to_json())
        return keys

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<ionarc.Problem {self.name!r}>"


def several(sources: Source | Iterable[Source], changes: Changes) -> list[_native.Problem]:
    """The problems of one source or of many."""
    if isinstance(sources, Problem | Mapping | str | os.PathLike):
        sources = [sources]
    return [Problem(source, changes)._native for source in sources]


def examples() -> list[str]:
    """The names of the bundled problems."""
    return _native.examples()


def example(name: str) -> str:
    """The commented TOML file of a bundled problem."""
    return _native.example(name)
