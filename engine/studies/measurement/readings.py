"""A table of measurements."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...units import Array


@dataclass(frozen=True, eq=False)
class Readings:
    """`rows` are numbered as in the file. An empty cell is NaN."""

    rows: Array
    columns: Mapping[str, Array]
    source: str | None = None
    warnings: tuple[str, ...] = ()

    def optional(self, name: str) -> Array:
        return self.columns.get(name, np.full(len(self.rows), np.nan))

    def has(self, *names: str) -> bool:
        return not any(np.isnan(self.optional(name)).all() for name in names)

    def complete(self, *names: str) -> Readings:
        """The rows that have all these columns. The others are named in a warning."""
        for name in names:
            if not self.has(name):
                raise InputError(f"the column {name} is missing or empty", file=self.source)
        keep = ~np.isnan([self.columns[name] for name in names]).any(axis=0)
        warnings = self.warnings
        if not keep.any():
            raise InputError(f"no row has all of {', '.join(names)}", file=self.source)
        if not keep.all():
            rows = ", ".join(map(str, self.rows[~keep][:10]))
            if (~keep).sum() > 10:
                rows += ", …"
            warnings = (*warnings, f"Skipped for lack of {' or '.join(names)}: row {rows}.")
        return Readings(self.rows[keep], {k: values[keep] for k, values in self.columns.items()}, self.source, warnings)
