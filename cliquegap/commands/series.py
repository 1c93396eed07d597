"""`cliquegap series`."""

import argparse

import cliquegap
from cliquegap.commands.studies import add_runtime_arguments, run_study

_EXAMPLE = "cliquegap series --solver match-flip-pivot --objective deletion-worst --out family"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"example: {_EXAMPLE}"
    add = parser.add_argument
    add(
        "--solver",
        required=True,
        action="append",
        metavar="NAME",
        help="a built-in algorithm, FILE.py:FUNCTION or exec:COMMAND",
    )
    add("--objective", help="deletion-worst for the ratio in edges deleted (default: edges kept)")
    add("--max-omega", metavar="L", help="every member has a clique number of at most L")
    add(
        "--class",
        dest="classes",
        action="append",
        metavar="NAME",
        help="every member is in this class, such as planar or FILE.py:FUNCTION; may be repeated",
    )
    add("--max-k", metavar="K", help="test the formula on the members up to K (default 40)")
    add("--seed", metavar="S", help="default 0")
    add("--out", required=True, metavar="DIR", help="result folder, new or to continue")
    add = parser.add_argument_group("when it stops, besides at the proven ratio").add_argument
    add("--time-limit", metavar="S", help="seconds in all (default 60, unless --evaluations)")
    add("--evaluations", metavar="K", help="members scored in all; repeatable by seed")
    add("--target", metavar="P/Q", help="a limit that is good enough")
    add("--call-limit", metavar="S", help="seconds for one call of the solver (default 30)")
    add_runtime_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return run_study(cliquegap.series, args)
