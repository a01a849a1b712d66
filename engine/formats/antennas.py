"""Any antenna file, told apart by its content."""

from __future__ import annotations

import os
from pathlib import Path

from ..antenna.pattern import Pattern
from ..errors import InputError
from .antenna_json import MAX_DEPTH, antenna_json, parse_antenna_json
from .files import PathLike, read_text, write_text
from .msi import is_msi, parse_msi


def _read(path: Path, including: tuple[str, ...], known: dict[str, Pattern]) -> Pattern:
    text, identity = read_text(path).text, os.path.realpath(path)
    if identity in including:
        raise InputError("the file includes itself", file=path)
    if len(including) >= MAX_DEPTH:
        raise InputError(f"files include one another more than {MAX_DEPTH} deep", file=path)

    def include(name: str) -> Pattern:
        other = path.parent / name.replace("\\", "/")
        if str(other) not in known:
            known[str(other)] = _read(other, (*including, identity), known)
        return known[str(other)]

    try:
        if text.lstrip().startswith(("{", "[")):
            return parse_antenna_json(text, path.name, include)
        if is_msi(text):
            return parse_msi(text, path.name)
        raise InputError("this is not an antenna file that Mastline knows", remedy="Use Mastline's JSON, or MSI")
    except InputError as error:
        raise error.within(file=path) from None


def read_antenna(path: PathLike) -> Pattern:
    """Read Mastline's JSON, with the files that it includes, or an MSI file."""
    return _read(Path(path), (), {})


def write_antenna(path: PathLike, antenna: Pattern) -> None:
    """Write an antenna as Mastline's JSON."""
    write_text(path, antenna_json(antenna, indent=1) + "\n")
