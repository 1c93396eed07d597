"""`cliquegap verify`."""

import argparse
import json
import os
import sys
from collections import Counter
from dataclasses import asdict
from itertools import islice
from typing import Any

from cliquegap.commands.reading import add_reading_arguments, reading_options
from pipeline.core.files import user_path
from solvers.errors import CheckError, InputError

_EXIT_CODES = {
    "exact": 0,
    "lower bound": 0,
    "bracket": 0,
    "conditional": 0,
    "false": 1,
    "unfinished": 1,
    "malformed": 2,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        metavar="CERTIFICATE",
        help="JSON files, result folders, folders to search for both, or - for standard input",
    )
    parser.add_argument(
        "--work-limit",
        type=float,
        metavar="S",
        help="effort for the checks a file cannot pass without, roughly in seconds (120)",
    )
    parser.add_argument(
        "--exact-limit",
        type=float,
        metavar="S",
        help="further effort to prove that a lower bound is exact, roughly in seconds (1)",
    )
    parser.add_argument(
        "--solver",
        metavar="NAME",
        help="run this solver with each certificate's seed, choices and numbering, and compare",
    )
    parser.add_argument(
        "--recheck",
        type=int,
        metavar="K",
        help="solve K instances of each sweep again, with the verifier's plain code",
    )
    parser.add_argument("--graph", help="the graph file that a proof of optimality must be about")
    parser.add_argument("--json", action="store_true", help="print a JSON line per file")
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    limits = {"work_limit": args.work_limit, "exact_limit": args.exact_limit}
    limits = {name: limit for name, limit in limits.items() if limit is not None}
    for name, limit in limits.items():
        if not limit >= 0:
            raise InputError(f"--{name.replace('_', '-')} must be at least 0, not {limit:g}")
    if args.recheck is not None and args.recheck < 1:
        raise InputError(f"--recheck must be at least 1, not {args.recheck}")
    statuses: Counter[str] = Counter()
    solver = _solver(args.solver) if args.solver else None
    graph = _graph(args)
    for name in [name for path in args.paths for name in _files(path)]:
        outcome = _outcome(name, limits, solver, graph, named=name in args.paths)
        statuses[outcome["status"]] += 1
        if args.json:
            print(json.dumps({"file": name} | outcome), flush=True)
        if _EXIT_CODES[outcome["status"]]:
            _say(f"cliquegap: {name}: {outcome['message']}", sys.stderr)
        elif not args.json:
            _say(f"{name}: {outcome['message']}", sys.stdout)
    consistent = _audit_folders(args, args.work_limit)
    if statuses.total() > 1 and not args.json:
        counts = ", ".join(f"{statuses[key]} {key}" for key in _EXIT_CODES if statuses[key])
        replays = f"; {solver.replays} replayed" if solver else ""
        print(f"{statuses.total()} certificates: {counts}{replays}")
    if solver and not solver.replays and not any(_EXIT_CODES[status] for status in statuses):
        raise InputError(
            f"no certificate there is about {args.solver}: write the solver or its label as in "
            "their `source`, or name a certificate's file"
        )
    return max(0 if consistent else 1, *(_EXIT_CODES[status] for status in statuses))


def _say(line: str, stream: Any) -> None:
    """One line, whatever characters a file's name or content holds."""
    print("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line), file=stream, flush=True)


def _files(name: str) -> list[str]:
    """A folder stands for the JSON files under it, apart from hidden ones and a study's own."""
    if not name or name == "-" or not os.path.isdir(folder := user_path(name)):
        return [name]
    from pipeline.storage.finding import certificate_files

    return [str(path) for path in certificate_files(folder)] or [name]


def _audit_folders(args: argparse.Namespace, work_limit: float | None) -> bool:
    """Whether all result folders pass. As JSON, only a fault or a recheck gets a line."""
    from pipeline.storage.finding import result_folders

    named = [user_path(name) for name in args.paths if name and name != "-"]
    folders = [found for path in named if os.path.isdir(path) for found in result_folders(path)]
    if not folders:
        if args.recheck:
            raise InputError("--recheck needs the result folder of a sweep")
        return True
    from pipeline.studies.auditing.audit import audit

    verdicts = filter(None, (audit(folder, args.recheck or 0, work_limit) for folder in folders))
    passed = True
    for verdict in verdicts:
        passed &= not verdict.faults
        if args.json and (verdict.faults or args.recheck):
            status = "false" if verdict.faults else "consistent"
            line = {"file": str(verdict.folder), "status": status, "message": str(verdict)}
            print(json.dumps(line), flush=True)
        for fault in verdict.faults:
            _say(f"cliquegap: {verdict.folder}: {fault}", sys.stderr)
        if not (args.json or verdict.faults):
            _say(f"{verdict.folder}: {verdict}", sys.stdout)
    return passed


def _solver(reference: str) -> Any:
    from pipeline.execution.replaying import Replayer

    return Replayer(reference)


def _graph(args: argparse.Namespace) -> Any:
    """The one graph of the file that `--graph` names."""
    if args.graph is None:
        if flags := list(reading_options(args)):
            raise InputError(f"--{flags[0]} says how to read --graph, which is not given")
        return None
    from generators.formats import read_graphs

    if args.graph == "-" and "-" in args.paths:
        raise InputError("standard input can hold the proof or the graph, but not both")
    if len(graphs := list(islice(read_graphs(args.graph, **reading_options(args)), 2))) != 1:
        raise InputError(f"--graph takes one graph, and {args.graph} has several")
    return graphs[0]


def _outcome(
    name: str, limits: dict[str, float], solver: Any, graph: Any, named: bool
) -> dict[str, Any]:
    """Whatever goes wrong with one file is that file's outcome, so that the rest are checked.

    Of a folder's certificates, the solver replays those that are about it.
    """
    from pipeline.certificates.kinds import from_json, verify_any
    from pipeline.certificates.verifier.document import MAX_BYTES, read
    from pipeline.certificates.verifier.proofs.verification import ProofVerdict
    from pipeline.certificates.verifier.verification import (
        WORK_LIMIT,
        OutOfMemoryError,
        UnfinishedError,
    )
    from solvers.interval import stored

    try:
        piped = name == "-"
        if piped and sys.stdin is None:
            raise InputError("standard input is closed")
        if name and not piped and os.path.isdir(user_path(name)):
            raise InputError("the folder holds no certificates (*.json)")
        claim = from_json(sys.stdin.buffer.read(MAX_BYTES + 1)) if piped else read(name, from_json)
        verdict = verify_any(claim, graph, **limits)
        if isinstance(verdict, ProofVerdict):
            status = "exact" if verdict.exact else "bracket"
            return {"status": status, **asdict(verdict), "message": str(verdict)}
        if solver and (named or solver.found(claim)):
            verdict = solver.replayed(verdict, claim, limits.get("work_limit", WORK_LIMIT))
    except InputError as error:
        return {"status": "malformed", "message": str(error).removeprefix(f"{name}: ")}
    except OutOfMemoryError as error:
        return {"status": "unfinished", "message": str(error)}
    except UnfinishedError as error:
        return {"status": "unfinished", "message": f"{error}: raise --work-limit"}
    except CheckError as error:
        return {"status": "false", "message": f"false claim in {error}"}
    except Exception as error:
        cause = f"{type(error).__name__}: {error!s:.200}"
        return {"status": "unfinished", "message": f"not verified: the check broke off ({cause})"}
    for key in claim.model_extra or ():
        _say(f"warning: {name}: the unknown field {key!r} was not checked", sys.stderr)
    return {
        "status": verdict.status,
        "objective": verdict.objective,
        "ratio": stored(verdict.ratio),
        "n": verdict.n,
        "omega": verdict.omega,
        "message": str(verdict),
    }
