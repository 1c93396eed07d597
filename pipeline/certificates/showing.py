"""A certificate as a figure, a file or a notebook's output. Only what is verified is drawn."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from dashboards.chart import as_figure, render
from dashboards.charts.witness import witness_plot
from dashboards.display import certificate_html
from dashboards.tikz import witness_tikz
from dashboards.witness import MOST_VERTICES, Drawing, Graph
from pipeline.certificates.building import with_evidence
from pipeline.certificates.verifier.file import graph6_order
from pipeline.certificates.verifier.verification import UnfinishedError, verify
from pipeline.core.files import write_atomic
from solvers.errors import CheckError, InputError
from solvers.objectives import objective_named

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pipeline.certificates.certificate import Certificate

_FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".tex": "tikz", ".tikz": "tikz"}
_QUICK_LIMIT = 1.0  # The work limit of a check that nobody asked for, roughly in seconds.


def _has_evidence(certificate: "Certificate") -> bool:
    shown = certificate.run, certificate.lp, certificate.expression
    return certificate.better is not None and shown != (None, None, None)


def _laid_out(graph: Graph, fields: dict[str, Any], exact: bool) -> Drawing:
    run = objective_named(fields["objective"]).run
    return Drawing.of(graph, fields, exact, run.ties if run else "")


def _drawing(certificate: "Certificate") -> Drawing:
    graph, run, better = certificate.graph, certificate.run, certificate.better
    if graph.n > MOST_VERTICES:
        raise InputError(f"a drawing holds up to {MOST_VERTICES} vertices, and this has {graph.n}")
    exact = verify(certificate).exact
    complete = _has_evidence(certificate)
    if certificate.expression:
        if not complete:
            raise InputError("'better' is missing: a drawing groups the vertices by it")
        exact = exact and isinstance((certificate.values or {}).get("optimum"), str)
    shown = certificate if complete else with_evidence(graph, certificate.objective, run, better)
    return _laid_out(graph, shown.model_dump(mode="json"), exact)


def figure_of(certificate: "Certificate") -> "Figure":
    return as_figure(witness_plot(_drawing(certificate)))


def save_drawing(certificate: "Certificate", path: Path) -> None:
    if not (format := _FORMATS.get(path.suffix.lower())):
        raise InputError(f"cannot draw {path}: end its name in {', '.join(_FORMATS)}")
    drawing = _drawing(certificate)
    tikz = format == "tikz"
    write_atomic(path, witness_tikz(drawing) if tikz else render(witness_plot(drawing), format))


def html_of(certificate: "Certificate") -> str:
    """What it claims, what a quick check makes of that, and the drawing."""
    graph6, word = certificate.stored_graph6, certificate.permutation
    n = graph6_order(graph6) if graph6 else len(word or ())
    fields = certificate.model_dump(mode="json") | {"n": n}
    fields["label"] = certificate.expression or objective_named(certificate.objective).label
    unchecked = "not checked", "It is too large to check at a glance: call verify."
    if n > MOST_VERTICES and word is None:
        return certificate_html(fields, *unchecked)
    try:
        verdict = verify(certificate, _QUICK_LIMIT, _QUICK_LIMIT)
    except UnfinishedError:
        return certificate_html(fields, *unchecked)
    except (CheckError, InputError) as error:
        return certificate_html(fields, "invalid", str(error))
    state = "verified, exact" if verdict.exact else "verified lower bound"
    reason, drawing = f"{verdict.reason[0].upper()}{verdict.reason[1:]}.", None
    if n > MOST_VERTICES:
        reason += f" It is not drawn: a drawing holds up to {MOST_VERTICES} vertices."
    elif _has_evidence(certificate):
        drawing = _laid_out(certificate.graph, fields, verdict.exact)
    return certificate_html(fields | {"omega": verdict.omega}, state, reason, drawing)
