"""The kinds of study, by the name that their folders carry."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.core.runtime import Runtime
from pipeline.core.spec import Spec
from pipeline.execution.user_code import Given
from pipeline.studies import extremal
from pipeline.studies.search import study as search
from pipeline.studies.search.spec import SearchSpec
from pipeline.studies.series import study as series
from pipeline.studies.series.spec import SeriesSpec
from pipeline.studies.sweep import driver as sweep
from pipeline.studies.sweep.spec import SweepSpec


class Kind(NamedTuple):
    """`prepare` refuses what `run` would, and writes nothing.

    `section` is its key in a study file, where a list under a `whole` key is not a grid.
    """

    spec: type[Spec]
    prepare: Callable[[Any, Path | None, Given], object]
    run: Callable[[Any, Path, Runtime, Given], None]
    section: str
    whole: set[str]


_CLASSES = ("classes", "avoid", "invariants")
_WHOLE_IN_A_SWEEP = {"n", "solvers", "vary", "claims", *_CLASSES}
KINDS = {
    "sweep": Kind(SweepSpec, sweep.prepare, sweep.run_sweep, "sweeps", _WHOLE_IN_A_SWEEP),
    "search": Kind(
        SearchSpec,
        search.prepare,
        search.run_search,
        "searches",
        {"start", "sizes", "omegas", "solvers", *_CLASSES},
    ),
    "series": Kind(SeriesSpec, series.prepare, series.run_series, "series", {"classes"}),
    "extremal": Kind(
        extremal.ExtremalSpec, extremal.prepare, extremal.run_extremal, "extremal", {"n", "omega"}
    ),
}
