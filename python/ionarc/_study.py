"""The outcome of a validation, a benchmark or a sweep."""

from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._outcome import Outcome

Row = dict[str, Any]


class Study(Outcome[_native.Study]):
    """A table. `print` gives it as the command does, and a notebook shows the report."""

    @cached_property
    def _content(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def title(self) -> str:
        """What was studied."""
        return cast(str, self._content["title"])

    @property
    def passed(self) -> bool:
        """Whether a validation is within its tolerance; for the others, whether any run succeeded."""
        return cast(bool, self._content["passed"])

    @property
    def summary(self) -> Row:
        """The figures that hold for the whole study."""
        return cast(Row, self._content["summary"])

    @property
    def rows(self) -> list[Row]:
        """The main table, row by row."""
        return cast(list[Row], self._content["rows"])

    @property
    def details(self) -> list[Row]:
        """What lies behind the table: each run of a benchmark, or each switch of a validation."""
        return cast(list[Row], self._content["details"])

    @cached_property
    def columns(self) -> dict[str, NDArray[Any]]:
        """The main table as arrays, with NaN or "" where a row has no value. A sweep's last axis runs fastest."""
        return {key: _column(key, [row.get(key) for row in self.rows]) for row in self.rows[:1] for key in row}

    def to_csv(self) -> str:
        """The main table as CSV."""
        return self._native.to_csv()

    def __repr__(self) -> str:
        return f"<ionarc.Study {self.title!r}: {len(self.rows)} rows>"


def _column(key: str, values: list[Any]) -> NDArray[Any]:
    is_text = key == "reason" or any(isinstance(value, str) for value in values)
    return np.array([("" if is_text else np.nan) if value is None else value for value in values])
