"""`cliquegap warm-up`."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Run it once on each node, or every core there compiles the same kernels."


def run(args: argparse.Namespace) -> int:
    import cliquegap
    from solvers.orders.start import warm_up as warm_up_orders
    from solvers.runs.component import warm_up

    for family in ("permutations", "graphs"):
        cliquegap.sweep(family, n=5, dry_run=True)
        warm_up(permutation=family == "permutations")
    warm_up_orders()
    return 0
