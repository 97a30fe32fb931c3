"""What solutions and studies share: their forms as text, as a page and as files."""

import html
import json
from typing import Any, Generic, TypeVar

from . import _native
from ._arguments import PathLike

Native = TypeVar("Native", _native.Solution, _native.Study)


class Outcome(Generic[Native]):
    def __init__(self, native: Native) -> None:
        self._native: Native = native

    def to_dict(self) -> dict[str, Any]:
        """All that the command prints with ``--json``."""
        content: dict[str, Any] = json.loads(self._native.to_json())
        return content

    def to_html(self) -> str:
        """The report, as one page that needs no network."""
        return self._native.to_html()

    def save(self, folder: PathLike) -> None:
        """Writes into a folder what the command does with ``--out``. `ionarc.load` reads it back."""
        self._native.save(folder)

    def __str__(self) -> str:
        return self._native.to_text()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._native,)

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and script apart from the notebook's.
        style = "width: 100%; height: 720px; border: 0; background: white"
        page = html.escape(self.to_html())
        return f'<iframe title="ionarc report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'
