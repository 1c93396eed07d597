"""How far from optimal can greedy clique partitioning be? Exact ratios, with witnesses.

    import cliquegap as cg

    study = cg.sweep("permutations", n=range(4, 10), out="results/permutations")

docs/api.md lists every name. They load on first use, so the import itself is quick.
"""

from typing import TYPE_CHECKING

from cliquegap import boot as _boot
from cliquegap.choosing import choose, rule

if TYPE_CHECKING:
    from cliquegap.api.certificates import verify
    from cliquegap.api.folders import report, track
    from cliquegap.api.paper import construct, reproduce
    from cliquegap.api.repeating import export, rerun
    from cliquegap.api.solving import solve
    from cliquegap.api.studies import extremal, search, series, sweep
    from cliquegap.api.study_files import launch, run
    from generators import read_graphs
    from pipeline import Certificate, Study, certify, load_runs, load_study, minimise
    from solvers import CheckError, Graph, InputError, Result, edmonds_bound, extremal_ratio

__version__ = "0.3.0"
__all__ = [
    "Certificate",
    "CheckError",
    "Graph",
    "InputError",
    "Result",
    "Study",
    "certify",
    "choose",
    "construct",
    "edmonds_bound",
    "export",
    "extremal",
    "extremal_ratio",
    "launch",
    "load_runs",
    "load_study",
    "minimise",
    "read_graphs",
    "report",
    "reproduce",
    "rerun",
    "rule",
    "run",
    "search",
    "series",
    "solve",
    "sweep",
    "track",
    "verify",
]
_HOMES = {
    "cliquegap.api.certificates": "verify",
    "cliquegap.api.folders": "report track",
    "cliquegap.api.paper": "construct reproduce",
    "cliquegap.api.repeating": "export rerun",
    "cliquegap.api.solving": "solve",
    "cliquegap.api.studies": "extremal search series sweep",
    "cliquegap.api.study_files": "launch run",
    "generators": "read_graphs",
    "pipeline": "Certificate Study certify load_runs load_study minimise",
    "solvers": "CheckError Graph InputError Result edmonds_bound extremal_ratio",
}

if not TYPE_CHECKING:  # So that a type checker still reports a misspelt name.

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = _boot.load(home, name)
                return globals()[name]
        raise AttributeError(f"module 'cliquegap' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
