"""Declared options as flags."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import Any

from ..errors import InputError
from ..options.kinds import Choice, File, Layer, Number, Option, Switch, Text


def _keywords(option: Option) -> dict[str, Any]:
    if isinstance(option, Switch):
        return {"action": "store_true"}
    if isinstance(option, Choice):
        return {"choices": [value for value in option.titles if value is not None]}
    if isinstance(option, Number):
        return {"type": int if option.is_whole else float, "default": option.default}
    if isinstance(option, Text):
        return {"metavar": option.form}
    return {"metavar": {File: "FILE", Layer: "LAYER"}[type(option)]}


def _help(option: Option) -> str:
    text = option.help
    if isinstance(option, Number) and option.default is not None:
        text += f" The default is {option.default:g}."
    return text.replace("%", "%%")


def add_options(command: argparse.ArgumentParser, options: Iterable[Option]) -> None:
    """Add a flag for each option, once, under the heading of its section."""
    sections: dict[str, Any] = {"": command}
    for option in {option.name: option for option in options}.values():
        if option.section not in sections:
            sections[option.section] = command.add_argument_group(option.section)
        add = sections[option.section].add_argument
        add(option.flag, required=option.is_required, help=_help(option), **_keywords(option))


def split_pair(text: str, form: str) -> list[str]:
    """The two values of an option `--at`."""
    if text.count(",") != 1:
        raise InputError(f"{text!r} is not {form}", field="--at")
    return text.split(",")
