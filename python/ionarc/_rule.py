"""Trust-region rules that are written in Python."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Error

# The least ratio at which Algorithm 1 keeps a step.
LEAST_RATIO = 0.04


class Trial(NamedTuple):
    """How a step turned out: the fall in the penalized cost as predicted and as flown, and their ratio."""

    predicted: float
    actual: float
    ratio: float


@dataclass(frozen=True)
class Rule:
    """A trust-region rule. Where one is taken, a bare `next` will do.

    `next(size, trial)` gives the size of the next region. That is the `limit`: the radius of a box as a multiple of
    ``scvx.radius``, or the weight of the squared step. It starts at `first`.

    `accepts(trial)` says whether to keep a step; by default, if its ratio is at least 0.04. `factors(index)` is given
    the nonlinearity index, with a row for each segment and a column for each state, and returns factors of that shape
    which multiply the radius and divide the weight. The `subproblem` is the thesis's, or the default solver's.
    """

    next: Callable[[float, Trial], float]
    _: KW_ONLY
    accepts: Callable[[Trial], bool] | None = None
    factors: Callable[[NDArray[np.float64]], ArrayLike] | None = None
    first: float = 1.0
    limit: Literal["radius", "step-weight"] = "radius"
    subproblem: Literal["thesis", "condensed"] = "thesis"

    def __post_init__(self) -> None:
        if not all(callable(call) for call in (self.next, self.accepts or self.next, self.factors or self.next)):
            raise Error("a trust-region rule must be callable; a built-in one is named by `scvx.trust_region`")
        for name, choices in (("limit", ("radius", "step-weight")), ("subproblem", ("thesis", "condensed"))):
            if getattr(self, name) not in choices:
                raise Error(f"`{name}` must be {choices[0]!r} or {choices[1]!r}, not {getattr(self, name)!r}")
        _size(self.first)


OwnRule = Rule | Callable[[float, Trial], float] | None


def _size(value: object) -> float:
    if not isinstance(value, int | float | np.number) or not 0 < float(value) < math.inf:
        raise Error(f"the size of a trust region must be a finite number above zero, not {value!r}")
    return float(value)


class Calls:
    """A rule as the native module calls it."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self.first = self._region(rule.first)
        self.is_condensed = rule.subproblem == "condensed"
        self.factors = None if rule.factors is None else self._factors

    def _region(self, size: float) -> tuple[float, float]:
        return (_size(size), 0.0) if self._rule.limit == "radius" else (math.inf, _size(size))

    def accepts(self, figures: tuple[float, float, float]) -> bool:
        trial = Trial(*figures)
        return trial.ratio >= LEAST_RATIO if self._rule.accepts is None else bool(self._rule.accepts(trial))

    def next(self, radius: float, step_weight: float, figures: tuple[float, float, float]) -> tuple[float, float]:
        return self._region(self._rule.next(radius if self._rule.limit == "radius" else step_weight, Trial(*figures)))

    def _factors(self, rows: list[list[float]]) -> list[list[float]]:
        index = np.array(rows)
        factors = np.asarray((self._rule.factors or np.ones_like)(index), dtype=float)
        if factors.shape != index.shape:
            raise Error(f"a rule's factors must have the index's shape {index.shape}, not {factors.shape}")
        if not (np.isfinite(factors) & (factors > 0)).all():
            raise Error("a rule's factors must be finite and above zero")
        return [list(row) for row in factors]


def calls(rule: OwnRule) -> Calls | None:
    return None if rule is None else Calls(rule if isinstance(rule, Rule) else Rule(rule))
