"""An MLflow run as we want it to be, and how an interval is logged in one."""

import hashlib
import re
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from math import inf
from typing import Any

from dashboards.cells import Cell, Interval
from dashboards.study import Study
from pipeline.storage.tables import AT_LEAST, AT_MOST
from solvers.interval import stored

INFINITY = sys.float_info.max
"""What MLflow's stores make of infinity. It sorts above every ratio, as it should."""
_HEADLINE = ("ratio", "of", "bound", "distance", "at")


def key_text(name: str) -> str:
    """MLflow refuses many characters in a key. A colon becomes its separator of sections."""
    key = "/".join(re.sub(r"[^\w\-]", "_", part) for part in name.split(":", 1))
    if re.fullmatch(r"[\w.:<>/-]{,150}(\(\))?", proven_key(name)):
        return key
    digest = hashlib.sha256(ascii(proven_key(name)).encode()).hexdigest()[:6]  # Of a command.
    return f"{proven_key(key)[:100]}_{digest}{name.removeprefix(proven_key(name))}"


def proven_key(key: str) -> str:
    """The key that a bound would have as a proven value."""
    return key.removesuffix(AT_LEAST).removesuffix(AT_MOST)


def is_our_tag(key: str) -> bool:
    """Whether a tag gives a result or a setting, and so must go when that does."""
    return key.startswith(("ratio.", "spec.")) or key in (*_HEADLINE, "certificate")


def ends(key: str, value: Interval, proven: bool = True) -> dict[str, Any]:
    """An open value has keys of its own, so that it is never charted or ranked as a proven one.

    A point of a curve that is not `proven` as a whole goes under those too.
    """
    if proven and value.proven:
        return {key: value.low}
    return {key + AT_LEAST: value.low} | ({key + AT_MOST: value.high} if value.high < inf else {})


def headline(cell: Cell, of: str) -> dict[str, str]:
    """The columns of MLflow's first screen, as exact fractions. `of` says what is compared."""
    tags = {"ratio": cell.largest.text(), "of": of, "at": f"n={cell.n} ω={cell.omega or '?'}"}
    if distance := cell.distance:
        tags["bound"] = str(cell.bound)
        tags["distance"] = distance.text() if distance.proven else f"≤ {distance.high}"
    return tags


@dataclass
class Run:
    """What a run should hold. `key` identifies it across calls, and `witness` holds its ratio."""

    key: str
    name: str
    params: dict[str, str]
    tags: dict[str, str]
    started: float | None = None
    witness: Cell | None = None
    metrics: defaultdict[str, list[tuple[int, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )

    def log(self, key: str, value: Any, step: int = 0) -> None:
        if value is not None:
            self.metrics[key].append((step, min(float(value), INFINITY)))

    def log_interval(self, key: str, value: Interval, step: int = 0, proven: bool = True) -> None:
        for name, end in ends(key, value, proven).items():
            self.log(name, end, step)

    def lead_with(self, study: Study, cell: Cell) -> None:
        """Make this cell's value the run's `ratio`."""
        self.witness, metric = cell, study.metrics[cell.metric]
        of = metric.measure if metric.measure in ("kept", "deleted") else metric.label
        self.tags |= headline(cell, of)
        self.tags |= {"certificate": cell.certificate} if cell.certificate else {}

    def tag_ratio(self, key: str, value: Interval) -> None:
        """The value as exact fractions, which a metric cannot hold."""
        self.tags |= {f"ratio.{name}": stored(end) for name, end in ends(key, value).items()}
