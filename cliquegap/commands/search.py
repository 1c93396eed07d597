"""`cliquegap search`."""

import argparse

import cliquegap
from cliquegap.commands.studies import (
    add_class_arguments,
    add_exploring_arguments,
    add_invariant_argument,
    add_runtime_arguments,
    add_variant_arguments,
    chosen_family,
    run_study,
)
from pipeline.studies.search.choice import SEARCHABLE, SOLVER_RATIOS

_EXAMPLE = "cliquegap search permutations --n 16 --omega 4 --objective edmonds-worst --out found"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"example: {_EXAMPLE}"
    add = parser.add_argument
    add("named_family", nargs="?", metavar="FAMILY", help="permutations or graphs")
    add("--n", required=True, help="number of vertices, or a range such as 10..40")
    add("--omega", required=True, metavar="L", help="exact clique number, or a range")
    add("--objective", help=f"the ratio to maximise: {', '.join(SEARCHABLE)}")
    add("--maximise", metavar="EXPRESSION", help='or any other, such as "(m - optimum) / stc_lp"')
    add_invariant_argument(add)
    add("--work-limit", metavar="W", help="for each quantity of that, in rough seconds (2)")
    add(
        "--solver",
        action="append",
        metavar="NAME",
        help="attack a built-in algorithm, FILE.py:FUNCTION or exec:COMMAND, in edges kept, or "
        "with --objective deletion-worst in edges deleted",
    )
    add_variant_arguments(add)
    add("--family", metavar="FILE.py:FUNCTION", help="search your own family")
    add("--claim", help="stop with exit 1 at a value above this, or where this condition is false")
    add(
        "--method",
        help="auto (default), portfolio, existence, templates, growing, planting, tables, "
        "overlay, choices, pairs, anneal, regrow or random",
    )
    add("--start", nargs="+", action="extend", metavar="CERTIFICATE", help="warm starts")
    add("--seed", metavar="S", help="default 0")
    add(
        "--islands",
        metavar="K",
        help="parallel searches at first; a portfolio adds more (default 4)",
    )
    add("--out", required=True, metavar="DIR", help="result folder, new or to continue")
    add = parser.add_argument_group("when it stops, besides at the known maximum").add_argument
    add("--time-limit", metavar="S", help="seconds in all (default 60, unless --evaluations)")
    add("--evaluations", metavar="K", help="evaluations in all; repeatable by seed")
    add("--target", metavar="P/Q", help="a ratio that is good enough")
    add("--call-limit", metavar="S", help="seconds for one call of a solver or family (default 30)")
    add_exploring_arguments(parser)
    add_class_arguments(parser)
    add_runtime_arguments(parser)


def _is_released_auto(args: argparse.Namespace) -> bool:
    """0.2.0 left `--method auto` in a solver's certificates, where it stood for annealing."""
    spelled_out = args.objective in SOLVER_RATIOS and args.seed and args.evaluations
    limits = args.time_limit, args.target, args.claim
    return bool(args.method == "auto" and spelled_out and not any(limits))


def run(args: argparse.Namespace) -> int:
    args.family = chosen_family(args, _EXAMPLE)
    if _is_released_auto(args):
        args.method = None
    return run_study(cliquegap.search, args)
