"""The `cliquegap` command: dispatch, and the mapping from errors to exit codes."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from importlib import import_module
from typing import NoReturn

import cliquegap
from cliquegap.terminal.console import showing_the_log
from pipeline.core.events import Resumable
from pipeline.core.invocation import shown_command, typed_as
from solvers.errors import CheckError, InputError

COMMANDS = {
    "sweep": "solve every instance of a family, or a sample of it",
    "run": "run the sweeps and searches of a study file",
    "launch": "run a study file on a cluster, and bring the results here",
    "solve": "compare the solvers on a graph file or a permutation",
    "search": "look for the worst case at a given n and clique number",
    "series": "find an infinite family on which a solver does badly, and its formula",
    "extremal": "exact worst ratios over all graphs",
    "construct": "build graphs that attain the bounds, and the hardness reduction",
    "verify": "recheck certificates with independent code",
    "reproduce": "compute the paper's claims",
    "export": "pack a result folder, for someone else to run it again",
    "rerun": "compute a result folder or its archive afresh, and compare",
    "status": "show the progress and records of a result folder",
    "report": "write a self-contained HTML report",
    "draw": "draw a witness as SVG, PNG, PDF or TikZ",
    "track": "log a result folder to MLflow",
    "ui": "open MLflow on the runs table",
    "warm-up": "compile the sweep kernels now, as on a new node",
    "completion": "print the script that completes these commands in a shell",
}
_STUDIES = ("sweep", "search", "series", "extremal")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def _head_start_for_mlflow(name: str, args: argparse.Namespace) -> AbstractContextManager[None]:
    """MLflow's import takes longer than a small study, so it begins before the solvers' does."""
    if name not in _STUDIES or args.mlflow is False or getattr(args, "dry_run", False):
        return nullcontext()
    from pipeline.tracking.child import started_early

    return started_early(vars(args))


def _dispatch(argv: Sequence[str]) -> int:
    parser = _Parser(
        prog="cliquegap",
        description="Exact approximation ratios, LP gaps and worst cases for Clique Partition.",
    )
    parser.add_argument("--version", action="version", version=cliquegap.__version__)
    completing = os.environ.get("COMP_LINE", "").split()[1:]
    commands = parser.add_subparsers(metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # Abbreviations are off so that a later flag cannot change what a script means.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name in (argv or completing)[:1]:
            module = import_module(f"cliquegap.commands.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.set_defaults(run_command=module.run)
    if "_ARGCOMPLETE" in os.environ:
        import_module("argcomplete").autocomplete(parser)
    args = parser.parse_args(argv)
    if not argv:
        parser.print_help()
        return 0
    with _head_start_for_mlflow(argv[0], args):
        return args.run_command(args)


def _fail(message: object, code: int) -> int:
    with suppress(BrokenPipeError):
        print("cliquegap:", " ".join(str(message).splitlines()), file=sys.stderr)
    return code


def _with_hint(stop: BaseException, message: str, argv: Sequence[str]) -> str:
    again = shown_command(argv)
    return f"{message}; resume with: {again}" if isinstance(stop, Resumable) else message


def main(argv: Sequence[str] | None = None) -> int:
    """Exit codes: 0 done, 1 a check or the work failed, 2 bad input, 130 interrupted."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # Not every locale can write ω or a user's names.
        sys.stdout.reconfigure(errors="backslashreplace")
    argv = sys.argv[1:] if argv is None else argv
    try:
        with showing_the_log(), typed_as(argv):
            return _dispatch(argv)
    except InputError as error:
        return _fail(error, 2)
    except CheckError as error:
        return _fail(error, 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(_with_hint(error, f"{place}{error.strerror or error}", argv), 1)
    except KeyboardInterrupt as stop:
        return _fail(_with_hint(stop, str(stop) or "interrupted", argv), 130)
