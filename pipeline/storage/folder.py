"""A result folder while a study holds it: whose it is, its lock, and how it is left."""

import errno
import json
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import filelock

from pipeline.core.build import environment
from pipeline.core.events import Resumable
from pipeline.storage import released
from pipeline.storage.layout import (
    BEST,
    EXTREMAL,
    LOCK,
    MANIFEST,
    REPORT,
    SHARDS,
    SUMMARY,
    WITNESSES,
)
from pipeline.storage.manifest import (
    FORMAT_VERSION,
    Json,
    LostManifestError,
    read_manifest,
    write_manifest,
)
from solvers.errors import CheckError, InputError

_OUR_NAMES = (SUMMARY, EXTREMAL, BEST, REPORT, SHARDS, WITNESSES)
_OUTCOMES = ("progress", "refuted", "verdict", "infinite", "hopeless", "proven", "unanswered")
"""The keys of a manifest that describe one sitting."""

Compatible = Callable[[Json, Json], bool]
"""Whether a stored spec is continued by a new one that differs from it."""


class _Interrupted(Resumable, KeyboardInterrupt):
    pass


class MovedError(CheckError):
    """The result folder is gone from its path."""


class _DiskFullError(OSError, Resumable):
    pass


@dataclass
class Folder:
    """A locked result folder. `before` is the manifest that it held, if it had a sound one."""

    path: Path
    manifest: Json
    before: Json | None

    def __post_init__(self) -> None:
        self._identity = self.path.stat()

    def check_in_place(self) -> None:
        """Stop if the path no longer leads to the folder that was locked."""
        if not (self.path.exists() and os.path.samestat(self._identity, self.path.stat())):
            raise MovedError(
                f"{self.path} was moved or deleted while the study ran: run it again, with --out "
                "naming the folder's new place"
            )

    def update(self, **fields: Any) -> None:
        """Change fields of the manifest, on disk too."""
        self.check_in_place()
        self.manifest |= fields
        write_manifest(self.path, self.manifest, spare=set(fields) != {"progress"})

    def credit(self, used: dict[str, str]) -> None:
        """Add an environment to those that contributed. The next update saves it."""
        if used not in self.manifest["environments"]:
            self.manifest["environments"].append(used)

    def credit_task(self, used: dict[str, str]) -> None:
        """Count a shard, or a stretch of a search, for the host that did it."""
        self.credit(used)
        hosts = self.manifest["hosts"]
        hosts[used["host"]] = hosts.get(used["host"], 0) + 1


def check_folder(
    path: Path, kind: str, spec: Json, compatible: Compatible | None = None
) -> Json | None:
    """The manifest that `spec` would continue, or None if there is none. Nothing is written."""
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file, not a folder")
    if not (path / MANIFEST).exists():
        if taken := [name for name in _OUR_NAMES if (path / name).exists()]:
            raise InputError(f"{path} is not a result folder but holds {taken[0]}: choose another")
        return None
    try:
        manifest = read_manifest(path)
    except LostManifestError:
        return None
    stored, spec = manifest["spec"], json.loads(json.dumps(spec))
    if manifest["kind"] != kind:
        difference = f"it is a {manifest['kind']} study"
    elif stored == spec or (compatible and compatible(stored, spec)):
        return manifest
    else:
        keys = [key for key in stored | spec if stored.get(key) != spec.get(key) and key != "code"]
        if compatible:  # A change that would pass by itself is not the cause.
            alone = {key: spec | stored | {key: spec.get(key)} for key in keys}
            keys = [key for key in keys if not compatible(stored, alone[key])] or keys
        difference = ", ".join(
            f"{key} is {json.dumps(stored.get(key))} there, not {json.dumps(spec.get(key))}"
            for key in keys
        )
        if kind == "sweep" and stored.get("solver") and stored["solver"] != spec.get("solver"):
            difference += "; to add a solver, name the earlier ones too"
        if asked := [key for key in ("where", "by") if stored.get(key) and not spec.get(key)]:
            flags = " and ".join(f"--{key}" for key in asked)
            difference += f"; to ask more of it, give {flags} again"
    raise InputError(
        f"{path} holds a different study ({difference or 'other code'}): choose another folder"
    )


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The operating system drops this lock when its holder dies."""
    lock = filelock.FileLock(path / LOCK)
    try:
        lock.acquire(timeout=1)
    except filelock.Timeout:
        raise InputError(f"another cliquegap is working in {path}") from None
    try:
        yield
    finally:
        lock.release()


def is_running(path: Path) -> bool:
    """Whether a driver holds the folder now."""
    try:
        with locked(path):
            return False
    except InputError:
        return True
    except OSError:
        return False


@contextmanager
def open_folder(
    out: Path, kind: str, spec: Json, compatible: Compatible | None = None
) -> Iterator[Folder]:
    """Lock `out` for this study, and mark it as running."""
    check_folder(out, kind, spec, compatible)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except (NotADirectoryError, PermissionError) as error:
        raise InputError(f"cannot create {out}: {error.strerror}") from None
    with locked(out):
        before = check_folder(out, kind, spec, compatible)
        fresh = {"format_version": FORMAT_VERSION, "id": uuid.uuid4().hex, "kind": kind}
        manifest = (before or fresh) | {"environments": released.environments(before or {})}
        manifest["format_version"] = FORMAT_VERSION
        manifest.setdefault("hosts", {})
        for outcome in _OUTCOMES:
            manifest.pop(outcome, None)
        folder, kept = Folder(out, manifest, before), f"Finished work is kept in {out}"
        folder.credit(environment())
        driver = {"started": datetime.now(UTC).isoformat(timespec="seconds")} | environment()
        try:
            folder.update(spec=spec, environment=driver, complete=False, state="running")
            yield folder
        except KeyboardInterrupt:
            raise _Interrupted(f"interrupted. {kept}") from None
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT):
                raise
            raise _DiskFullError(f"the disk is full. Free some space. {kept}") from None
