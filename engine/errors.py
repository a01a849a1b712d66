"""The one error for bad input, the checks that raise it, and lists of warnings."""

from __future__ import annotations

import math
import os


class InputError(ValueError):
    """Input that cannot be used: where it is, what is wrong with it, and what to try.

    Each argument is kept as an attribute of the same name. `str(error)` joins them into one message.

    Args:
        cause: What is wrong, without a full stop.
        file: The file that holds the fault.
        row: The row or line of that file, counted from 1.
        field: The column, key or argument that holds the fault.
        remedy: What to try next, without a full stop.
    """

    def __init__(
        self,
        cause: str,
        *,
        file: str | os.PathLike[str] | None = None,
        row: int | None = None,
        field: str | None = None,
        remedy: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = None if file is None else os.fspath(file)
        self.row = row
        self.field = field
        self.remedy = remedy

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, self.row and f"row {self.row}", self.field) if part)
        text = f"{place}: {self.cause}" if place else self.cause
        return f"{text}. {self.remedy}." if self.remedy else f"{text}."

    def within(
        self, *, file: str | os.PathLike[str] | None = None, row: int | None = None, field: str | None = None
    ) -> InputError:
        """The same error, placed in the file, row or field that led to it.

        Args:
            file: The file that was being read. If the error names another, its whole message becomes the cause.
            row: The row or line that was being read, counted from 1.
            field: The column or key that was being read.

        Returns:
            The error to raise. It is this one, unchanged, if it names `file` already.
        """
        if self.file is not None:
            same = file is not None and os.fspath(file) == self.file
            return self if same else InputError(str(self)[:-1], file=file, row=row, field=field)
        path = ".".join(part for part in (field, self.field) if part) or None
        return InputError(self.cause, file=file, row=self.row or row, field=path, remedy=self.remedy)


def require_range(field: str, value: float, low: float = -math.inf, high: float = math.inf) -> None:
    """Refuse a value that is not finite or lies outside `low` to `high`, both included."""
    if low < value < high:
        return
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number", field=field)
    if not low <= value <= high:
        allowed = f"below {low:g}" if high == math.inf else f"outside {low:g} to {high:g}"
        raise InputError(f"{value:g} is {allowed}", field=field)


def require_choice(field: str, value: object, choices: tuple[str, ...]) -> None:
    """Refuse a value that is not one of `choices`."""
    if value not in choices:
        raise InputError(f"{value!r} is not one of {', '.join(choices)}", field=field)


def distinct(*groups: list[str] | tuple[str, ...]) -> tuple[str, ...]:
    """Warnings in order, each once."""
    return tuple(dict.fromkeys(text for group in groups for text in group))
