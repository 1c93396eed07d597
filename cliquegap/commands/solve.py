"""`cliquegap solve`."""

import argparse
import sys
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING

from cliquegap.commands.reading import add_reading_arguments, reading_options
from cliquegap.commands.studies import add_exploring_arguments
from pipeline.core.files import user_path
from solvers.errors import InputError

if TYPE_CHECKING:
    from pipeline.storage.partitions import Output
    from solvers.graph import Graph
    from solvers.result import Result

_DEFAULT_SECONDS = 60.0
_ALONE_SECONDS = 2.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "example: cliquegap solve --perm 5,9,8,7,3,6,2,1,4"
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="a graph file, a folder, or - for standard input")
    add("--perm", nargs="+", metavar="WORD", help="a permutation, such as 2,5,4,1,7,3,6")
    add(
        "--solvers",
        default="greedy,edmonds,ties,lp,exact",
        help="also algorithms by name, FILE.py:FUNCTION and exec:COMMAND (%(default)s)",
    )
    add("--time-limit", type=float, metavar="S", help="seconds a graph (60, unless --work-limit)")
    add("--work-limit", type=float, metavar="W", help="repeatable budget a graph, in rough seconds")
    add("--ties-share", type=float, metavar="F", help="most of the limit for ties (0.15 or 0.02)")
    add("--seed", type=int, default=0, metavar="S", help="seed of the heuristics (0)")
    add("--workers", type=int, metavar="N", help="cores to use (all)")
    add("--json", action="store_true", help="print a JSON line per graph")
    add_exploring_arguments(parser)
    add_reading_arguments(parser)
    add = parser.add_argument_group("files to write: .json, .csv or plain text").add_argument
    add("--partition", type=user_path, metavar="FILE", help="the best partition")
    add("--deleted", type=user_path, metavar="FILE", help="the edges that it deletes")
    add(
        "--certificate",
        type=user_path,
        metavar="FILE.json",
        help="the partition with a proof of its upper bound, for `verify`",
    )


def _graphs(args: argparse.Namespace, remarks: list[str]) -> Iterator["Graph"]:
    from generators.formats import parse_permutation, read_graphs

    if (args.file is None) == (args.perm is None):
        raise InputError("give a file, - for standard input, or --perm 2,5,4,1,7,3,6, and only one")
    if args.perm is None:
        return read_graphs(
            args.file,
            warn=lambda message: remarks.append(f"warning: {message}"),
            tell=remarks.append,
            **reading_options(args),
        )
    if flags := [name for name in reading_options(args) if name != "format"]:
        raise InputError(f"--{flags[0]} is for a file, and does not apply to --perm")
    return iter([parse_permutation(" ".join(args.perm))])


def _outputs(args: argparse.Namespace) -> list["Output"]:
    if not (args.partition or args.deleted or args.certificate):
        return []
    from pipeline.storage.partitions import Output, check_writable

    outputs, named = [], [user_path(args.file)] if args.file else []
    for path, parts in ((args.partition, True), (args.deleted, False)):
        if path:
            outputs.append(Output(path, parts, named))
            named.append(path)
    if args.certificate:
        check_writable(args.certificate, named)
    return outputs


def _say(remarks: list[str]) -> None:
    for remark in remarks:
        print("cliquegap:", " ".join(remark.splitlines()), file=sys.stderr)
    remarks.clear()


def _announced(graphs: Iterator["Graph"], remarks: list[str]) -> Iterator["Graph"]:
    for graph in graphs:
        _say(remarks)
        yield graph


def _results(
    graphs: Iterator["Graph"], solve: Callable[..., "Result"], workers: int, read_ahead: bool
) -> Generator[tuple["Graph", "Result"], None, None]:
    """One graph at a time on every core, until the input proves long enough to repay processes."""
    from cliquegap.terminal.bounds import BoundsLine
    from solvers.many import solve_many

    started = time.monotonic()
    for graph in graphs:
        if workers > 1 and read_ahead and time.monotonic() - started > _ALONE_SECONDS:
            yield from solve_many(chain([graph], graphs), solve, workers)
            return
        line = BoundsLine(graph.m)
        result = solve(graph, workers=workers, on_progress=line)
        line.clear()
        yield graph, result
        if result.interrupted:
            raise KeyboardInterrupt("interrupted: the result is the best so far")


def run(args: argparse.Namespace) -> int:
    remarks: list[str] = []  # They wait for their graph, so that a refusal is one line.
    graphs, outputs = _graphs(args, remarks), _outputs(args)
    first = list(islice(graphs, 2))  # Bad input is refused before the solvers load.

    from cliquegap.api.solving import chosen_solvers
    from cliquegap.terminal.result import comparison, json_line, listing_row
    from solvers.budget import Budget
    from solvers.portfolio import check_ties_share, solve
    from solvers.workers import count_workers

    solvers = chosen_solvers(args.solvers, args.ties, args.numberings)
    unlimited = args.time_limit is None and args.work_limit is None
    seconds = _DEFAULT_SECONDS if unlimited else args.time_limit
    Budget(seconds, args.work_limit)  # refuses a bad limit
    check_ties_share(args.ties_share)
    if args.seed < 0:
        raise InputError(f"the seed must be zero or more, not {args.seed}")
    workers = count_workers(args.workers)
    options = {"work_limit": args.work_limit, "seed": args.seed, "ties_share": args.ties_share}
    if proving := args.certificate is not None:
        from pipeline.certificates.proving.writing import check_provable, write_proof

        if len(first) != 1:
            raise InputError("--certificate is for one graph, and the input has several")
        check_provable(first[0], solvers.stages)
    solve_one = partial(solve, solvers=solvers, time_limit=seconds, proving=proving, **options)
    show = json_line if args.json else listing_row if len(first) > 1 else comparison
    announced = _announced(chain(first, graphs), remarks)
    try:
        with closing(_results(announced, solve_one, workers, args.file != "-")) as results:
            for graph, result in results:
                for output in outputs:
                    output.add(graph, result.partition)
                if proving:
                    write_proof(args.certificate, graph, result)
                if show is listing_row and graph is first[0]:
                    print(listing_row("graph", None, solvers))
                print(show(graph.name, result, solvers), flush=True)
        _say(remarks)
    finally:
        for output in outputs:
            output.write()
    return 0
