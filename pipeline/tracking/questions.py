"""A sweep's claims in its own run, and a child run for each value of `--by`."""

import hashlib
from math import isfinite

from dashboards.conditions import conditions, group_label, grouped_metrics
from dashboards.study import Study
from dashboards.words import printable
from pipeline.tracking.run import Run, key_text


def log_claims(study: Study, run: Run) -> None:
    """Counts up to each n, so that a larger sweep only adds points."""
    for number, claim in enumerate(conditions(study), 1):
        run.tags[f"spec.claim {number}"] = printable(claim.text)
        for n in sorted(set(claim.rows["n"])):
            rows = claim.rows.filter(claim.rows["n"] <= n)
            for outcome in ("holds", "refuted", "tight", "undecided"):
                run.log(f"claim {number}/{outcome}", rows[outcome].sum(), n)


def group_runs(study: Study, parent: Run) -> list[Run]:
    runs, shown = [], grouped_metrics(study)
    for group in study.groups:
        by, value = printable(study.spec["by"]), printable(group_label(group))
        key = f"{parent.key}-by-{hashlib.sha256(ascii((by, value)).encode()).hexdigest()[:12]}"
        tags = {"level": "group", "study": parent.tags["study"]}
        run = Run(key, f"{by} = {value}", parent.params | {"by": by, "value": value}, tags)
        run.log("count", group.count)
        if group.ends and group.ends.proven and isfinite(group.ends.low):
            run.log("value", group.ends.low)
        for name, cell in group.cells.items():
            run.log_interval(key_text(study.metrics[name].column), cell.largest)
            run.tag_ratio(key_text(study.metrics[name].column), cell.largest)
        leads = [study.headline, *shown]
        if lead := next((group.cells[m.name] for m in leads if m.name in group.cells), None):
            run.lead_with(study, lead)
        runs.append(run)
    return runs
