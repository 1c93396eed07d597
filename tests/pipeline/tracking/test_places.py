"""Whole commands in a folder with an awkward name, and from a read-only install."""

import os
import shutil
import signal
import site
import subprocess
from pathlib import Path
from urllib.request import urlopen

import pytest

from tests.pipeline.tracking.project import client, files, only_run, stored_folder, track
from tests.processes import COMMAND, ROOT, finish, start

AWKWARD = """it's "100%" %41 ?a=b #c :d; e\\f"""


@pytest.mark.slow
def test_a_store_is_made_served_and_moved_in_a_folder_of_any_name(tmp_path, monkeypatch):
    (place := tmp_path / "only" / AWKWARD).mkdir(parents=True)
    monkeypatch.chdir(place)
    assert "logged to MLflow" in finish(start("sweep graphs --n 3 --out r", place))[1]
    assert list(place.parent.iterdir()) == [place]
    assert {path.name for path in place.glob("[!.]*")} == {"mlartifacts", "mlflow.db", "r"}
    run = only_run()
    assert "report.html" in files(run)
    assert client().get_experiment("0").artifact_location.endswith("e\\f/mlruns/0")
    server = start("ui", place)
    try:
        address = server.stdout.readline().partition("/#")[0]
        with urlopen(f"{address}/get-artifact?run_uuid={run.info.run_id}&path=summary.csv") as page:
            assert page.read() == (place / "r/summary.csv").read_bytes()
    finally:
        server.send_signal(signal.SIGINT)
        finish(server)
    monkeypatch.chdir(moved := place.rename(place.with_name(f"{AWKWARD} %42")))
    assert "report.html" in files(only_run())
    track(stored_folder("search"))
    assert list(moved.parent.iterdir()) == [moved]
    assert list(moved.glob("mlartifacts/*/artifacts/best.json"))


def test_a_sweep_is_reported_and_logged_from_a_read_only_install_with_no_home(tmp_path, cli):
    mounting = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run([*mounting, "true"], check=False).returncode:
        pytest.skip("needs a mount namespace")
    assert cli("sweep graphs --n 5 --no-mlflow --out writable")[0] == 0  # It compiles the kernels.
    Path("mlflow.db").unlink()
    script = """
        for folder; do mount --bind "$folder" "$folder"; mount -o remount,bind,ro "$folder"; done
        exec "$0" sweep graphs --n 5 --out r
    """
    homeless = {key: os.environ[key] for key in ("PATH", "PYTHONPATH") if key in os.environ}
    homeless |= {"HOME": "/dev/null", "TMPDIR": str(tmp_path)}
    command = [*mounting, "sh", "-ec", script, COMMAND, ROOT, *site.getsitepackages()]
    done = subprocess.run(command, env=homeless, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and "warning" not in done.stderr.lower(), done.stderr
    assert Path("r/summary.csv").read_text() == Path("writable/summary.csv").read_text()
    assert only_run().info.status == "FINISHED" and "report.html" in files(only_run())
