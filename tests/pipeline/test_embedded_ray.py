"""The embedded Ray, through the installed command."""

import ipaddress
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import zipfile

import psutil
import pytest

from pipeline.core.build import PACKAGES
from tests.processes import ROOT, finish, shards, start, wait_until

SWEEP = "sweep permutations --n 1..8"


@pytest.mark.slow
def test_workers_agree_and_a_users_modules_do_not_shadow_ours(cli, tmp_path):
    for name in ("solvers", "pipeline", "generators"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('shadowed')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    cli(f"{SWEEP} --out none --no-ray --no-mlflow")
    for workers in (1, 2):
        line = f"{SWEEP} --out {workers} --workers {workers} --ray --no-mlflow"
        finish(start(line, tmp_path, env=environment))
        for name in ("summary.csv", "records.parquet"):
            assert (tmp_path / f"{workers}/{name}").read_bytes() == (
                tmp_path / "none" / name
            ).read_bytes()


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
def test_a_sweep_on_ray_uses_loopback_only(tmp_path, loopback_only):
    home, log = tmp_path / "home", tmp_path / "calls"
    home.mkdir()
    bare = {k: v for k, v in os.environ.items() if not k.startswith(("RAY_", "MLFLOW_"))}
    bare = {k: v for k, v in bare.items() if not k.lower().endswith("_proxy")}
    calls = "trace=bind,listen,connect,sendto,sendmsg,sendmmsg"
    trace = [
        "strace",
        "-f",
        "--seccomp-bpf",
        "-qq",
        "-s0",
        "-e",
        calls,
        "-e",
        "signal=none",
        "-o",
        log,
    ]
    finish(
        start("sweep graphs --n 6 --ray --out r", tmp_path, trace, env=bare | {"HOME": str(home)})
    )
    assert (tmp_path / "mlflow.db").exists()
    assert not list(home.glob("*ray*"))
    pattern = r'(\w+)\(\d+,.*?sin6?_port=htons\((\d+)\).*?"([0-9a-f:.]+)"'
    seen = set(re.findall(pattern, log.read_text()))
    assert {"bind", "connect"} <= {call for call, _, _ in seen}
    for call, port, host in seen:
        address = ipaddress.ip_address(host.removeprefix("::ffff:"))
        assert address.is_loopback and port != "53", (call, host, port)


def test_long_work_starts_ray_and_ctrl_c_leaves_no_process(tmp_path):
    line = "sweep permutations --n 5,13 --workers 2 --out r --no-mlflow"
    process = start(line, tmp_path, start_new_session=True)
    manifest = tmp_path / "r/study.json"
    wait_until(lambda: shards(tmp_path / "r"))
    wait_until(lambda: json.loads(manifest.read_text()).get("progress", {}).get("cores") == 2)
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    _, err = finish(process, 130)
    assert f"resume with: cliquegap {line}" in err
    assert len(children) > 3
    wait_until(lambda: not any(map(is_alive, children)), seconds=10)


def test_ctrl_c_ends_a_wait_for_input(tmp_path):
    process = start("sweep file - --out r", tmp_path, stdin=subprocess.PIPE)
    process.stdin.write("# more than a pipe holds, so that it is being read\n" * 5000)
    process.stdin.flush()
    wait_until(lambda: psutil.Process(process.pid).status() == psutil.STATUS_SLEEPING)
    process.send_signal(signal.SIGINT)
    assert process.wait(timeout=60) == 130


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_wheel_holds_every_source_file(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    packed = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    sources = [path for name in PACKAGES for path in (ROOT / name).rglob("*.*")]
    wanted = {
        path.relative_to(ROOT).as_posix()
        for path in sources
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {name for name in packed if ".dist-info" not in name} == wanted
