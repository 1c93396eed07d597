"""What MLflow's run of a series holds."""

from dashboards.cells import Cell
from dashboards.study import Study
from pipeline.tracking.run import Run
from solvers.interval import parse


def log_series(study: Study, run: Run, worst: Cell) -> None:
    """The formula and its limit, and curves over k. `worst` is the cell of the worst member."""
    found = study.series
    run.lead_with(study, worst)
    run.tags["ratio.status"] = found["status"]
    if found["formula"]:
        run.tags |= {"ratio.formula": found["formula"], "ratio.limit": found["limit"]}
        run.log("limit", parse(found["limit"]))
    for key, value in study.manifest.get("spent", {}).items():
        run.log(key, value)
    ending = "" if study.summary["exact"].all() else "_at_least"
    for row in study.summary.iter_rows(named=True):
        run.log(f"by k/ratio{ending}", parse(row["ratio"]), row["k"])
        for key in ("n", "kept", "better"):
            run.log(f"by k/{key}", row[key], row["k"])
