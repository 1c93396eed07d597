"""The only module that uses MLflow. A `Store` is made in the child process, and nowhere else."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pipeline.core.events import log
from pipeline.core.runtime import Runtime
from pipeline.core.secrets import anonymous
from pipeline.tracking import database
from pipeline.tracking.address import (
    DESTINATION,
    artifacts_destination,
    database_file,
    is_database,
    require_database,
    resolved,
)
from pipeline.tracking.child import ask
from pipeline.tracking.schema import require_schema
from pipeline.tracking.views import VERSION, VERSION_TAG, VIEW_TAG, VIEWS

if TYPE_CHECKING:
    import polars as pl

# MLflow reads these on import. They stop its own contacts with outside servers.
_SILENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
}
_RETRIES = "MLFLOW_HTTP_REQUEST_MAX_RETRIES"
_IMPATIENT = {_RETRIES: "0", "MLFLOW_HTTP_REQUEST_TIMEOUT": "10"}
_SYNCHRONOUS = {"MLFLOW_ENABLE_ASYNC_LOGGING": "false"}
_USERS_OWN = ("MLFLOW_ACTIVE_MODEL_ID", "_MLFLOW_ACTIVE_MODEL_ID")
# MLflow imports these if it can, for models and data sets. Its skinny edition does without them.
_DATA_LIBRARIES = ("pandas", "pyarrow", "scipy")
_SLIM_SERVER = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_ENABLE_AI_GATEWAY": "false"}
_LONGEST_NAME = 250  # of a run, in PostgreSQL
# A place below a server's artifacts. Unlike a path, it means the same on every colleague's machine.
_SERVED = "mlflow-artifacts:/"

Point = tuple[str, float, int]
"""A metric's key, value and step."""


@dataclass
class StoredRun:
    """A run as the store has it. `metrics` has the value at each one's highest step."""

    id: str
    name: str
    status: str
    artifact_uri: str
    params: dict[str, str]
    tags: dict[str, str]
    metrics: dict[str, float]


def _plain(run: Any) -> StoredRun:
    info, data = run.info, run.data
    names = info.run_id, info.run_name, info.status, info.artifact_uri
    return StoredRun(*names, dict(data.params), dict(data.tags), dict(data.metrics))


@contextmanager
def _without_data_libraries(uri: str) -> Iterator[None]:
    """For SQLite they seem not to be installed in the block. A store's plugin may need them."""
    hidden = [name for name in _DATA_LIBRARIES if name not in sys.modules and database_file(uri)]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]


def import_mlflow(uri: str) -> Any:
    """MLflow, set to contact nothing but the store at this address."""
    os.environ.update(_IMPATIENT | dict(os.environ) | _SILENT | _SYNCHRONOUS)
    for name in _USERS_OWN:
        os.environ.pop(name, None)
    with _without_data_libraries(uri):
        import mlflow
    return mlflow


def retry_when_busy(uri: str) -> None:
    """Let MLflow repeat a request that gets HTTP 429 or 503, for half a minute.

    It would repeat a time-out too, so a server first has to show that it answers at all.
    """
    if not uri.startswith(("http://", "https://")):
        return
    import requests

    try:
        seconds = float(os.environ["MLFLOW_HTTP_REQUEST_TIMEOUT"])
        requests.head(anonymous(uri), timeout=seconds)
    except requests.RequestException as error:
        if isinstance(error, requests.Timeout):
            raise
    if os.environ[_RETRIES] == "0":
        os.environ |= {_RETRIES: "5", "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1"}


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _schemas() -> list[str]:
    """This MLflow's, from the newest."""
    from alembic.script import ScriptDirectory
    from mlflow.store import db_migrations

    return [one.revision for one in ScriptDirectory(db_migrations.__path__[0]).walk_revisions()]


def _upgrade(uri: str) -> None:
    from mlflow.db import upgrade

    upgrade([uri], standalone_mode=False)


class Store:
    """One experiment of a store. Opening it mends a half-made, old or moved SQLite store."""

    def __init__(self, uri: str, experiment: str) -> None:
        mlflow = import_mlflow(uri)
        self._uri, self._name, self._id = resolved(uri), experiment, ""
        self._file = database_file(self._uri)
        with _without_data_libraries(uri):
            if self._file:
                database.make(self._file, mlflow.MlflowClient)
            if is_database(self._uri):
                require_schema(self._uri, self._file, _schemas(), _upgrade)
            self._client, self._entities = mlflow.MlflowClient(self._uri), mlflow.entities
        if self._file and os.access(self._file, os.W_OK):
            database.follow_move(self._file)

    def _label(self, experiment: Any) -> None:
        """Give the experiment our views, unless it has them or later ones."""
        tags = {database.HOME_TAG: str(self._file.parent)} if self._file else {}
        if int(experiment.tags.get(VERSION_TAG, 0)) < VERSION:
            tags |= {VIEW_TAG + key: state for key, state in VIEWS.items()}
            tags[VERSION_TAG] = str(VERSION)
        for key, value in tags.items():
            if experiment.tags.get(key) != value:
                self._client.set_experiment_tag(experiment.experiment_id, key, value)

    def _artifact_location(self) -> str | None:
        """That of a new experiment. A server chooses for itself."""
        if self._file:
            return artifacts_destination(self._uri)
        return f"{_SERVED}cliquegap" if is_database(self._uri) else None

    def open_experiment(self) -> None:
        """Find or make the experiment. A deleted one stays deleted, but gives up its name."""
        client = self._client
        experiment = client.get_experiment_by_name(self._name)
        if not experiment or experiment.lifecycle_stage != "active":
            kind = {"mlflow.experimentKind": "custom_model_development"}  # Not the GenAI view.
            try:
                if old := experiment and experiment.experiment_id:
                    client.restore_experiment(old)
                    client.rename_experiment(old, f"{self._name} (deleted, {old})")
                    client.delete_experiment(old)
                client.create_experiment(self._name, self._artifact_location(), kind)
            except Exception:  # Fine, if another process was first.
                rival = client.get_experiment_by_name(self._name)
                if not rival or rival.lifecycle_stage != "active":
                    raise
            experiment = client.get_experiment_by_name(self._name)
        assert experiment
        self._label(experiment)
        self._id = str(experiment.experiment_id)

    def _existing(self) -> Any:
        experiment = self._client.get_experiment_by_name(self._name)
        if not experiment or experiment.lifecycle_stage != "active":
            return None
        self._id = str(experiment.experiment_id)
        return experiment

    def pages(self) -> dict[str, str]:
        """By view, the address of the runs table below the server's. Empty with no experiment."""
        if not (experiment := self._existing()):
            return {}
        with suppress(Exception):  # One who may only read gets the views that there are.
            self._label(experiment)
            experiment = self._existing()
        page = f"/#/experiments/{self._id}/runs?workflowType=machine_learning"
        saved = [key for key in VIEWS if VIEW_TAG + key in experiment.tags]
        return {"studies": page} | {key: f"{page}&viewStateShareKey={key}" for key in saved}

    def file_page(self, run: StoredRun, name: str) -> str:
        """The link to one of a run's files, from any page of the server."""
        return f"#/experiments/{self._id}/runs/{run.id}/artifacts/{name}"

    def search(self, query: str = "") -> Iterator[StoredRun]:
        """The runs that are not deleted, the newest first."""
        found: list[Any] = []
        token = None
        while True:
            page = self._client.search_runs([self._id], query, page_token=token)
            found += page
            if not (token := page.token):
                return map(_plain, found)

    def rows(self) -> list[dict[str, Any]]:
        """A row per run, with `params.`, `metrics.` and `tags.` columns."""
        rows = []
        for run in self.search() if self._existing() else ():
            tags = {key: value for key, value in run.tags.items() if not key.startswith("mlflow.")}
            groups: dict[str, Any] = {"params": run.params, "metrics": run.metrics, "tags": tags}
            rows.append(
                {"run_id": run.id, "name": run.name}
                | {"parent_run_id": run.tags.get("mlflow.parentRunId"), "status": run.status}
                | {f"{name}.{k}": v for name, group in groups.items() for k, v in group.items()}
            )
        return rows

    def create(self, name: str, tags: dict[str, str], started: float | None = None) -> StoredRun:
        start = int(started * 1000) if started else None
        return _plain(self._client.create_run(self._id, start, tags, _short(name)))

    def log(
        self,
        run: StoredRun,
        points: Sequence[Point] = (),
        params: dict[str, str] | None = None,
        tags: dict[str, str] | None = None,
    ) -> None:
        """Send the points, the params and those tags that are new, in one request."""
        entities, now = self._entities, int(time.time() * 1000)
        tags = {key: value for key, value in (tags or {}).items() if run.tags.get(key) != value}
        self._client.log_batch(
            run.id,
            [entities.Metric(key, value, now, step) for key, value, step in points],
            [entities.Param(*item) for item in (params or {}).items()],
            [entities.RunTag(*item) for item in tags.items()],
        )
        run.params |= params or {}
        run.tags |= tags
        run.metrics |= {key: value for key, value, _ in points}

    def history(self, run: StoredRun, key: str) -> list[tuple[int, float]]:
        """Every point of a metric, by step. A step may have several."""
        return sorted(
            (point.step, point.value) for point in self._client.get_metric_history(run.id, key)
        )

    def set_status(self, run: StoredRun, status: str, name: str) -> None:
        name = _short(name)
        if name != run.name or status == "RUNNING" != run.status:
            self._client.update_run(run.id, status, name)
        if status not in ("RUNNING", run.status):
            self._client.set_terminated(run.id, status)
        run.status, run.name = status, name

    def delete_tag(self, run: StoredRun, key: str) -> None:
        if run.tags.pop(key, None) is not None:
            self._client.delete_tag(run.id, key)

    def delete(self, run: StoredRun) -> None:
        self._client.delete_run(run.id)

    def artifacts(self, run: StoredRun) -> Any:
        """MLflow's repository of the run's files. Its client has no call that deletes one."""
        from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

        location = run.artifact_uri
        if is_database(self._uri) and location.startswith(_SERVED):
            destination = artifacts_destination(self._uri)
            location = f"{destination.rstrip('/')}/{location.removeprefix(_SERVED)}"
            if not (self._file or os.environ.get(DESTINATION)):
                log.warning(
                    f"the artifacts are in {destination}: for colleagues to read them, set "
                    f"{DESTINATION} to a shared folder or bucket, and track the study again"
                )
        return get_artifact_repository(location, tracking_uri=self._uri)


def server_command(uri: str, port: int) -> tuple[list[str], dict[str, str]]:
    """The arguments and environment of a slim MLflow server. It listens on loopback only."""
    arguments = [sys.executable, "-P", "-m", "mlflow", "server"]
    arguments += ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    arguments += ["--artifacts-destination", artifacts_destination(uri)]
    store = {"MLFLOW_BACKEND_STORE_URI": resolved(uri)}  # As an argument, anyone could read it.
    return arguments, dict(os.environ) | _SILENT | _SLIM_SERVER | store


def load_runs(tracking_uri: str | None = None, experiment: str = "cliquegap") -> "pl.DataFrame":
    """The runs of an MLflow experiment, a row each.

    The store defaults to `MLFLOW_TRACKING_URI`, else `sqlite:///mlflow.db`.
    """
    import polars as pl

    uri = tracking_uri or os.environ.get("MLFLOW_TRACKING_URI")
    runtime = Runtime.checked(tracking_uri=uri, experiment=experiment)
    require_database(runtime.store)
    runs = pl.DataFrame(ask("runs", runtime), infer_schema_length=None)
    return runs.with_columns(pl.col(pl.Float64).replace(sys.float_info.max, float("inf")))
