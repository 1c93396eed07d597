"""Timing the installed command, start-up and all."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import polars as pl
import psutil


class Timing(NamedTuple):
    seconds: float
    driver_megabytes: float
    summary: pl.DataFrame


def time_sweep(arguments: str) -> Timing:
    """Run `cliquegap sweep` in an empty folder, so that MLflow's store is new too."""
    command = [str(Path(sys.executable).with_name("cliquegap")), "sweep", *arguments.split()]
    with tempfile.TemporaryDirectory() as folder:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen([*command, "--out", "r"], cwd=folder, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.05)
        seconds = time.perf_counter() - started
        return Timing(seconds, peak / 1e6, pl.read_csv(Path(folder, "r", "summary.csv")))
