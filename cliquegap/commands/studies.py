"""What the commands that run a study share: the flags for Ray and MLflow, and the call itself."""

import argparse
import signal
from collections.abc import Callable
from inspect import signature
from typing import TYPE_CHECKING, Any

from solvers.errors import InputError

if TYPE_CHECKING:
    from cliquegap import Study


def add_store_arguments(parser: argparse._ActionsContainer) -> None:
    """Add the flags that name the MLflow store."""
    parser.add_argument(
        "--tracking-uri",
        metavar="URI",
        help="MLflow store (default: $MLFLOW_TRACKING_URI, else sqlite:///mlflow.db)",
    )
    parser.add_argument("--experiment", metavar="NAME", help="MLflow experiment (cliquegap)")


def add_runtime_arguments(parser: argparse.ArgumentParser, workers: bool = True) -> None:
    """Add the MLflow flags, and Ray's too if the command has workers."""
    group = parser.add_argument_group("where it runs and logs")
    off: dict[str, Any] = {"action": "store_false", "default": None}
    if workers:
        group.add_argument("--workers", metavar="K", help="cores to use (default: all there are)")
        place = group.add_mutually_exclusive_group()
        place.add_argument("--address", help="join a running Ray cluster (default: $RAY_ADDRESS)")
        place.add_argument("--no-ray", dest="ray", help="work in this process", **off)
        group.add_argument(
            "--ray", action="store_true", default=None, help="use Ray (default: for long work)"
        )
    add_store_arguments(group)
    group.add_argument("--no-mlflow", dest="mlflow", help="do not log to MLflow", **off)


def add_variant_arguments(add: Callable[..., Any]) -> None:
    add(
        "--vary",
        action="append",
        metavar="NAME=A,B",
        help="run each solver that takes this parameter at every value; may be repeated",
    )
    add("--repeats", metavar="K", help="run each solver K times on an instance, with other seeds")


def add_invariant_argument(add: Callable[..., Any]) -> None:
    add(
        "--invariant",
        dest="invariants",
        action="append",
        metavar="NAME=FILE.py:FUNCTION",
        help="a quantity of your own (graph in, number out); may be repeated",
    )


def add_exploring_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "hidden choices (cg.choose and @cg.rule need no flag)"
    ).add_argument
    add("--ties", metavar="all", help="run the built-in algorithms under every tie-break")
    add("--numberings", metavar="all|K", help="run each algorithm on renumbered copies too")


def add_class_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("classes to keep to").add_argument
    add(
        "--class",
        dest="classes",
        action="append",
        metavar="NAME",
        help="such as connected, chordal, planar or max-degree-4, or your own FILE.py:FUNCTION "
        "(graph in, true or false out); may be repeated",
    )
    add(
        "--hereditary",
        action="store_true",
        help="your class has all induced subgraphs of its members, so it may prune",
    )
    add("--avoid", action="append", metavar="PATTERNS", help="for permutations, such as 2413,3142")


def chosen_family(args: argparse.Namespace, example: str) -> str:
    """The family, whether it was named or given as `--family FILE.py:FUNCTION`."""
    if bool(args.named_family) == bool(args.family):
        raise InputError(f"name one family, as in: {example}")
    return args.family or args.named_family


def run_study(function: Callable[..., "Study"], args: argparse.Namespace) -> int:
    """Call a public function with the flags given, and show each result. A refuted claim is 1."""
    from cliquegap import load_study
    from cliquegap.terminal.costs import show_costs
    from cliquegap.terminal.study import show_study
    from pipeline.core.events import Event, Finished, listening

    def show_result(event: Event) -> None:
        if isinstance(event, Finished):
            show_study(load_study(event.folder))

    signal.siginterrupt(signal.SIGINT, True)  # Under Polars, Ctrl-C would not end a wait for input.
    flags = {key: getattr(args, key, None) for key in signature(function).parameters}
    with listening(show_result):
        study = function(**{key: value for key, value in flags.items() if value is not None})
    if flags.get("dry_run"):
        show_costs(study)
    return int(any(leaf.manifest.get("refuted") for leaf in study.leaves))
