"""The last step of every study: its report, and its runs in MLflow."""

from pathlib import Path

from pipeline.folder import read_manifest
from pipeline.runtime import Runtime


def publish(out: Path, runtime: Runtime) -> None:
    read_manifest(out)
