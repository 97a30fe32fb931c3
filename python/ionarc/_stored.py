"""Results on the disk."""

from . import _native
from ._arguments import PathLike
from ._solution import Solution
from ._study import Study


def load(path: PathLike) -> Solution | Study:
    """Reads a ``result.json``, a ``study.json``, or the folder that holds one.

    A trajectory is flown again, and one that does not hold raises `Error`.
    """
    stored = _native.load(path)
    return Solution(stored) if isinstance(stored, _native.Solution) else Study(stored)
