"""`cliquegap sweep`."""

import argparse

import cliquegap
from cliquegap.commands.reading import add_reading_arguments
from cliquegap.commands.studies import (
    add_class_arguments,
    add_exploring_arguments,
    add_invariant_argument,
    add_runtime_arguments,
    add_variant_arguments,
    chosen_family,
    run_study,
)

_EXAMPLE = "cliquegap sweep permutations --n 4..9 --out results/permutations"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"example: {_EXAMPLE}"
    add = parser.add_argument
    add(
        "named_family",
        nargs="?",
        metavar="FAMILY",
        help="permutations, graphs, cographs, tight or file; with --samples also gnp, planted, "
        "occp, interval, chordal, split or bounded-degree",
    )
    add("file", nargs="?", metavar="FILE", help="for `file`: a file, a folder, or - for stdin")
    add("--n", help="vertices: 9, 4..9 or 20,40,80")
    add("--out", metavar="DIR", help="result folder; rerun the command to resume")
    add("--max-omega", metavar="L", help="clique number at most L")
    add("--omega", metavar="L", help="keep only instances of clique number exactly L")
    add("--samples", metavar="K", help="random instances at each n (default: every instance)")
    add("--seed", metavar="S", help="seed of the samples and the solvers (0)")
    add("--p", help="edge probability of sampled graphs and gnp (0.5), or planted (0.1)")
    add("--clique-size", metavar="K", help="size of the planted cliques (4)")
    add("--exact", metavar="{auto,cpsat}", help="cpsat: small graphs skip the kernels too (auto)")
    add("--time-limit", metavar="S", help="wall-clock seconds per instance (30)")
    add("--work-limit", metavar="W", help="repeatable budget per instance, in rough seconds")
    add("--dry-run", action="store_true", help="print instances, shards and core-hours, and stop")
    add("--family", metavar="FILE.py:FUNCTION", help="your own family: (n, seed) in, graph out")
    add_class_arguments(parser)
    add = parser.add_argument_group("algorithms to score").add_argument
    add(
        "--solver",
        action="append",
        metavar="NAME",
        help="greedy, edmonds, cgw, lp-pivot, stc-pivot, match-flip-pivot, one of the last three "
        "with -random-pivot, FILE.py:FUNCTION (graph in, parts out), or exec:COMMAND (as in PACE); "
        "also as 'LABEL=FILE.py:FUNCTION(lam=0.5)'; may be repeated",
    )
    add_variant_arguments(add)
    add_exploring_arguments(parser)
    add = parser.add_argument_group("questions").add_argument
    add("--where", metavar="SQL", help='keep the instances that match, such as "lp > optimum"')
    add(
        "--claim",
        action="append",
        metavar="CLAIM",
        help='a condition that should always hold, such as "7 * lp <= 8 * optimum", or a ratio of '
        "the solvers, as [SOLVER:][deleted:]P/Q; a counterexample exits 1; may be repeated",
    )
    add("--by", metavar="COLUMN", help="the worst ratios for each value of this, such as treewidth")
    add_invariant_argument(add)
    add("--minimal", action="store_true", help="only matches from which no vertex can be removed")
    add("--max-matches", metavar="K", help="store this many; all are counted (100000)")
    add_reading_arguments(parser)
    add_runtime_arguments(parser)


def run(args: argparse.Namespace) -> int:
    args.family = chosen_family(args, _EXAMPLE)
    return run_study(cliquegap.sweep, args)
