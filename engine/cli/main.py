"""The entry point of the `mastline` command."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Sequence

from ..errors import InputError
from .arguments import parser
from .commands import COMMANDS
from .output import print_report, progress_bar


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit 0 when the job was done, even if a protection check failed, and 2 on bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    args = parser().parse_args(arguments)
    if arguments is None:  # The process is ours and brief, and its data is arrays, which need no collector.
        gc.set_threshold(200_000, 50, 100)
    try:
        with progress_bar() as progress:
            report = COMMANDS[args.command](args, progress)
        print_report(report, as_json=args.json)
    except InputError as error:
        print(f"mastline: {error}", file=sys.stderr)
        return 2
    except ImportError as error:
        print(f"mastline: the Python package {error.name} is missing. Install it with pip.", file=sys.stderr)
        return 2
    except MemoryError:
        print("mastline: there is not enough memory. Choose larger cells or a smaller radius.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("mastline: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python must not try to flush to it again on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
