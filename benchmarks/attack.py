"""How soon `search` and `series` reach known values on black boxes, and how others compare.

Each run is a whole command. By default it has two cores and a limit on the clock: run it alone.
With --one-process it has one process, and twice that limit in CPU time.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import NamedTuple

import psutil

OWN_BOXES = Path(__file__).resolve().with_name("boxes.py")
# A function of the file --boxes, a cell, and the best ratio that an earlier search found there.
TARGETS = (
    ("edmonds", 16, 4, "12/7"),
    ("edmonds", 30, 6, "75/41"),
    ("with_moves", 16, 4, "12/7"),
    ("with_moves", 20, 5, "40/23"),
    ("least_degree", 20, 4, "7/5"),
    ("low_vertex", 20, 4, "25/9"),
)
OTHERS = (("best_fit", 20, 4), ("merging", 20, 5), ("colouring", 20, 4))
SEARCH_SECONDS, SERIES_SECONDS = 30, 120


class Result(NamedTuple):
    ratio: Fraction
    wall: float
    cpu: float


def cpu_seconds(process: psutil.Process) -> float:
    total = 0.0
    with suppress(psutil.Error):
        for each in process, *process.children(recursive=True):
            with suppress(psutil.Error):
                total += sum(each.cpu_times()[:4])
    return total


def run(words: list[str], seconds: float, args: argparse.Namespace, release: str = "") -> Result:
    """The ratio or the limit that a command finds, with its start-up counted in both times."""
    place = ["--no-ray", "--time-limit", "1e6"] if args.one_process else ["--workers", "2"]
    place += [] if args.one_process else ["--time-limit", str(seconds)]
    command = [sys.executable, "-m", "cliquegap", *words, *place, "--no-mlflow", "--out", "r"]
    environment = os.environ | ({"PYTHONPATH": release} if release else {})
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with tempfile.TemporaryDirectory() as folder:
        started, cpu = time.monotonic(), 0.0
        with psutil.Popen(command, cwd=folder, env=environment, **quiet) as process:
            while process.poll() is None:
                cpu = max(cpu, cpu_seconds(process))
                if args.one_process and cpu > 2 * seconds:
                    process.send_signal(signal.SIGINT)
                    process.wait()
                time.sleep(0.1)
        if process.returncode not in (0, 128 + signal.SIGINT):
            sys.exit(f"this exits {process.returncode}: {' '.join(command)}")
        name, key = ("series.json", "limit") if words[0] == "series" else ("best.json", "ratio")
        file = Path(folder, "r", name)
        found = json.loads(file.read_text())[key] if file.exists() else None
        return Result(Fraction(found or 0), time.monotonic() - started, cpu)


def search_words(solver: str, n: int, omega: int) -> list[str]:
    return ["search", "graphs", "--n", str(n), "--omega", str(omega), "--solver", solver]


def reach(
    name: str, words: list[str], target: str, seconds: float, args: argparse.Namespace
) -> None:
    seeded = ([*words, "--target", target, "--seed", str(seed)] for seed in range(args.seeds))
    results = [run(line, seconds, args) for line in seeded]
    hits = sum(result.ratio >= Fraction(target) for result in results)
    each = ", ".join(f"{ratio} ({wall:.1f} s, CPU {cpu:.1f} s)" for ratio, wall, cpu in results)
    print(f"{name}: {hits}/{len(results)} reach {target}: {each}", flush=True)


def table(args: argparse.Namespace) -> None:
    for name, n, omega, target in (row for row in TARGETS if args.only in (None, row[0])):
        words = search_words(f"{args.boxes}:{name}", n, omega)
        reach(f"{name} ({n}, {omega})", words, target, SEARCH_SECONDS, args)


def series(args: argparse.Namespace) -> None:
    words = ["series", "--solver", "match-flip-pivot", "--objective", "deletion-worst"]
    reach("series of match-flip-pivot", words, "3", SERIES_SECONDS, args)
    words = ["series", "--solver", f"{args.boxes}:low_vertex", "--max-omega", "4"]
    reach("series of low_vertex", words, "7/2", SERIES_SECONDS, args)


def others(args: argparse.Namespace) -> None:
    """The trial has one core, so it gets twice the seconds, as CPU time."""
    boxes = (box for box in OTHERS if args.only in (None, box[0]))
    for (name, n, omega), seed in product(boxes, range(args.seeds)):
        solver = f"{OWN_BOXES}:{name}"
        words = [*search_words(solver, n, omega), "--seed", str(seed)]
        found = {"search": run(words, args.seconds, args).ratio}
        if args.release:
            found["release"] = run(words, args.seconds, args, str(args.release)).ratio
        if args.trial:
            numbers = map(str, (n, omega, round(2 * args.seconds), seed))
            said = subprocess.check_output([sys.executable, args.trial, solver, *numbers])
            found["trial"] = Fraction(said.split()[0].decode())
        ratios = ", ".join(f"{who} {ratio} = {float(ratio):.3f}" for who, ratio in found.items())
        verdict = "" if found["search"] == max(found.values()) else "  BEHIND"
        print(f"{name} ({n}, {omega}) seed {seed}: {ratios}{verdict}", flush=True)


def main() -> None:
    parts = {"table": table, "series": series, "others": others}
    parser = argparse.ArgumentParser(description=__doc__)
    add, path = parser.add_argument, lambda text: Path(text).resolve()
    add("parts", nargs="+", choices=parts)
    add("--boxes", type=path, help="a file with the functions of TARGETS, for table and series")
    add("--release", type=path, help="a checkout of an earlier release, for others")
    add("--trial", type=path, help="a program that takes SOLVER N OMEGA SECONDS SEED, for others")
    add("--seconds", type=float, default=SEARCH_SECONDS, help="for each run of others")
    add("--only", metavar="FUNCTION", help="only the rows of table or others with this function")
    add("--seeds", type=int, default=5)
    add("--one-process", action="store_true")
    args = parser.parse_args()
    if not args.boxes and {*args.parts} - {"others"}:
        parser.error("table and series need --boxes")
    for part in args.parts:
        parts[part](args)


if __name__ == "__main__":
    main()
