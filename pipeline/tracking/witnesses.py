"""The witness of a run's ratio, as two files of that run."""

import hashlib
import json
import tempfile
from pathlib import Path

from dashboards.cells import Cell
from dashboards.chart import render
from dashboards.charts.witness import witness_plot
from dashboards.evidence import statement_of
from dashboards.study import Row, Study
from dashboards.witness import MOST_VERTICES, Drawing
from pipeline.tracking.store import Store, StoredRun
from solvers.graph import Graph

PICTURE, CERTIFICATE = "drawing.svg", "witness.json"
_DIGEST, _NOTE = "mlflow.cliquegap.witness", "mlflow.note.content"


def _graph(certificate: Row) -> Graph:
    word = certificate.get("permutation")
    return Graph.from_permutation(word) if word else Graph.from_graph6(certificate["graph6"])


def _certificate(study: Study, cell: Cell) -> bytes | None:
    """A folder keeps none for a ratio of 1. Its statement is enough, since `verify` computes it."""
    if cell.certificate:
        path = study.path / cell.certificate
        return path.read_bytes() if path.is_file() else None
    if not (cell.witness and (statement := statement_of(study, cell))):
        return None
    is_word = cell.witness[0].isdigit()
    graph = (
        {"permutation": json.loads(f"[{cell.witness}]")} if is_word else {"graph6": cell.witness}
    )
    return json.dumps({"format_version": 3} | statement | graph).encode()


def _picture(study: Study, cell: Cell, text: bytes) -> bytes | None:
    try:
        certificate = json.loads(text)
        drawing = Drawing.of(
            _graph(certificate), certificate, cell.exact, study.metrics[cell.metric].ties
        )
    except Exception:  # A damaged file costs only its drawing, as in the report.
        return None
    return render(witness_plot(drawing), "svg")


def attach_witness(store: Store, run: StoredRun, study: Study, cell: Cell) -> None:
    text = _certificate(study, cell)
    digest = hashlib.sha256(text).hexdigest()[:16] if text else None
    if digest == run.tags.get(_DIGEST):
        return
    picture = _picture(study, cell, text) if text and cell.n <= MOST_VERTICES else None
    artifacts = store.artifacts(run)
    held = {entry.path for entry in artifacts.list_artifacts()} if _DIGEST in run.tags else set()
    with tempfile.TemporaryDirectory() as folder:
        for name, content in (PICTURE, picture), (CERTIFICATE, text):
            if content:
                Path(folder, name).write_bytes(content)
            elif name in held:
                artifacts.delete_artifacts(name)
        artifacts.log_artifacts(folder)
    if digest:
        shown = {"drawing": PICTURE} if picture else {}
        links = shown | {"certificate": CERTIFICATE}
        note = " and ".join(
            f"[{word}]({store.file_page(run, name)})" for word, name in links.items()
        )
        store.log(run, tags={_DIGEST: digest, _NOTE: run.tags.get(_NOTE, f"The witness: {note}.")})
    else:
        store.delete_tag(run, _DIGEST)
