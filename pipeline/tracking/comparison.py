"""A child run for each solver of a sweep, so that MLflow sets them side by side."""

import hashlib

import polars as pl

from dashboards.algorithms import Standing, profiles, standings, wins
from dashboards.study import Study
from dashboards.words import printable
from pipeline.storage.tables import AT_LEAST
from pipeline.tracking.run import Run, key_text

_PERCENTS = range(100, 401, 5)


def _log_ratios(solver: Standing, run: Run) -> None:
    for word, ratios in solver.measures().items():
        run.log_interval(f"{word}_mean", ratios.sums.mean)
        run.log_interval(f"{word}_worst", ratios.worst.largest)
        run.log(f"{word}_bound", ratios.bound)
        for end, value in zip(("low", "high"), ratios.confidence or (), strict=False):
            run.log(f"{word}_mean_ci_{end}", value)
        for ties in sorted(ratios.others.keys() - {"mean"}):
            run.log_interval(f"{word}_{ties}_run", ratios.others[ties].largest)
    run.log_interval("share_optimal", solver.share_optimal)
    run.log("ms_each", solver.milliseconds)
    run.log("cpu_ms_each", solver.cpu_milliseconds)
    run.log("count", solver.kept.sums.count)
    run.log("unproven", max(solver.unproven, not solver.kept.worst.largest.proven))
    run.log("unfinished", solver.unfinished)
    run.log("no_value", solver.no_value or None)


def algorithm_runs(study: Study, parent: Run) -> list[Run]:
    """A run for each solver. Its key covers its values, since MLflow cannot take a curve back."""
    solvers = {solver.name: solver for solver in standings(study)}
    if not solvers:
        return []
    shares, (curves, proven), runs = wins(study), profiles(study), []
    for name, solver in solvers.items():
        params = parent.params | {"algorithm": printable(name)}
        params |= {f"vary.{key}": printable(str(value)) for key, value in solver.varied.items()}
        tags = {"level": "algorithm", "study": parent.tags["study"]}
        run = Run("", printable(f"{name} on {study.name}"), params, tags)
        _log_ratios(solver, run)
        run.lead_with(study, solver.deleted.worst)
        for (winner, other), share in shares.items():
            if winner == name:
                run.log_interval(f"beats/{key_text(other.replace(':', '_'))}", share)
        for percent in _PERCENTS if shares else ():
            within = curves[name].filter(pl.col("factor") * 100 <= percent + 1e-9)
            run.log("profile" + ("" if proven else AT_LEAST), within["share"].max() or 0, percent)
        digest = hashlib.sha256(repr((name, run.metrics)).encode()).hexdigest()[:12]
        run.key = f"{parent.key}-{digest}"
        runs.append(run)
    return runs
