"""File dialogs that remember their folder."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from .language import tr

_KEY = "mastline/folder"


def _run(dialog: QFileDialog) -> list[str]:
    paths = dialog.selectedFiles() if dialog.exec() else []
    if paths:
        QgsSettings().setValue(_KEY, str(Path(paths[0]).parent))
    dialog.deleteLater()
    return paths


def _dialog(parent: QWidget, title: str, mode: QFileDialog.FileMode, kinds: str = "") -> QFileDialog:
    dialog = QFileDialog(parent, title, QgsSettings().value(_KEY, str(Path.home())), kinds)
    dialog.setFileMode(mode)
    return dialog


def existing_files(parent: QWidget, title: str, kinds: str = "", *, several: bool = False) -> list[str]:
    """The files chosen; none if the dialog was cancelled."""
    mode = QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile
    return _run(_dialog(parent, title, mode, tr("{0};;All files (*)").format(kinds) if kinds else ""))


def existing_folder(parent: QWidget, title: str) -> list[str]:
    return _run(_dialog(parent, title, QFileDialog.FileMode.Directory))


def new_file(parent: QWidget, title: str, kind: str, name: str) -> list[str]:
    """A file to write, of the same type as the suggested `name`. The dialog asks before one is replaced."""
    suffix = Path(name).suffix
    dialog = _dialog(parent, title, QFileDialog.FileMode.AnyFile, f"{kind} (*{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix[1:])
    dialog.selectFile(name)
    return _run(dialog)
