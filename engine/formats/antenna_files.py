"""Any antenna file, told apart by its content; or `library:NAME`."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path

from ..antenna.library import PREFIX, library_antenna
from ..antenna.pattern import Pattern
from ..errors import InputError
from .patterns import adt, edx, msi, nec_deck, nec_listing, nsma, plain, radio_mobile, splat
from .patterns.antenna_json import MAX_DEPTH, antenna_json, parse_antenna_json
from .patterns.common import Document
from .text.files import PathLike, read_text, write_text
from .text.sheets import workbook_text

# Those with words of their own come first; the bare columns of numbers last.
_READERS = (nec_listing, nec_deck, nsma, msi, adt, edx, splat, radio_mobile, plain)
_KNOWN = "Mastline's JSON, MSI, NSMA, EDX, Radio Mobile, SPLAT!, ADT, NEC decks and listings and plain tables are read"


def _foreign(path: Path, text: str) -> Pattern:
    document = Document(path, text)
    for reader in _READERS:
        if reader.matches(document):
            antenna: Pattern = reader.read(document)
            return antenna
    raise InputError("this is not an antenna file that Mastline knows", remedy=_KNOWN)


def _read(name: str, folder: Path, including: tuple[str, ...], known: dict[Path, Pattern]) -> Pattern:
    if name.startswith(PREFIX):
        return library_antenna(name[len(PREFIX) :])
    path = folder / name
    if path in known:
        return known[path]
    text = workbook_text(path) or read_text(path).text
    identity = os.path.realpath(path)
    if identity in including:
        raise InputError("the file includes itself", file=path)
    if len(including) >= MAX_DEPTH:
        raise InputError(f"files include one another more than {MAX_DEPTH} deep", file=path)

    def include(other: str) -> Pattern:
        return _read(other.replace("\\", "/"), path.parent, (*including, identity), known)

    try:
        is_json = text.lstrip().startswith(("{", "["))
        known[path] = parse_antenna_json(text, path.name, include) if is_json else _foreign(path, text)
    except InputError as error:
        raise error.within(file=path) from None
    return known[path]


def read_antenna(path: PathLike, *, folder: PathLike = "") -> Pattern:
    """Read an antenna, with any files that it includes. The format is told from the content.

    Args:
        path: The antenna's file, or "library:NAME" for one of the built-in antennas.
        folder: The folder from which a relative `path` starts. The default is the working folder.

    Returns:
        The antenna's pattern, not yet aimed. Give it to a `Beam` or a `Station`.
    """
    return _read(os.fspath(path), Path(folder), (), {})


def antennas_beside(path: PathLike | None) -> Callable[[str], Pattern]:
    """Finds antenna files relative to another file, and reads each once."""
    folder = Path(path).parent if path else Path()
    return cache(lambda name: read_antenna(name.replace("\\", "/"), folder=folder))


def write_antenna(path: PathLike, antenna: Pattern) -> None:
    """Write an antenna as Mastline's JSON."""
    write_text(path, antenna_json(antenna, indent=1) + "\n")
