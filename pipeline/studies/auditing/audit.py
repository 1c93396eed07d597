"""The checks of one result folder. None runs code that the folder names."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from dashboards.words import counted
from pipeline.certificates.kinds import claim_of, verify_any
from pipeline.storage.csv_files import DAMAGE
from pipeline.storage.finding import certificate_files, result_folders
from pipeline.storage.manifest import read_manifest
from pipeline.studies.auditing import recheck, records, tables, witnessed
from solvers.errors import CheckError, InputError

RECHECK_LIMIT = 5.0
"""The work for one instance, roughly in seconds."""
_MOST_SHOWN = 20


@dataclass
class FolderVerdict:
    """What was found to agree in a result folder, what does not, and what could not be checked."""

    folder: Path
    agreed: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)

    def take(self, faults: Iterator[str], otherwise: str) -> None:
        found = list(faults)
        self.faults += found[:_MOST_SHOWN]
        if len(found) > _MOST_SHOWN:
            self.faults.append(f"and {counted(len(found) - _MOST_SHOWN, 'more difference')}")
        if not found:
            self.agreed.append(otherwise)

    def __str__(self) -> str:
        return "; ".join(
            [*self.faults, *self.agreed, *(f"not checked: {x}" for x in self.unchecked)]
        )


def _audit_sweep(verdict: FolderVerdict, sweep: tables.Sweep, count: int, limit: float) -> None:
    if sweep.has_shards:
        verdict.take(sweep.faults(), "the tables agree with the shards")
    else:
        verdict.take(sweep.faults(), "the summary agrees with the histogram")
        verdict.unchecked.append("the other tables, as there are no shards")
    verdict.unchecked += sweep.comparison.unchecked
    held = list(records.of_sweep(sweep.tables))
    agree = f"{counted(len(held), 'record')} agree with their certificates"
    verdict.take(records.faults(verdict.folder, held), agree)
    if count:
        again = recheck.Recheck(sweep, limit)
        faults = list(again.faults(count))
        solved = counted(again.solved, "instance")
        verdict.take(iter(faults), f"{solved} solved again by the plain code agree")
        if again.too_hard:
            verdict.unchecked.append(f"{counted(again.too_hard, 'instance')} beyond --work-limit")


def verify_folder(folder: Path, count: int, **limits: float | None) -> FolderVerdict:
    """Every certificate and every result folder below this one. The first fault is raised."""
    if not (files := certificate_files(folder)) and not result_folders(folder):
        raise InputError(f"{folder} holds no certificates (*.json)")
    for file in files:
        try:
            verify_any(claim_of(file), None, **limits)
        except CheckError as error:
            raise type(error)(f"{file}: {error}") from None
    whole = FolderVerdict(folder, [f"{counted(len(files), 'certificate')} verified"])
    for verdict in filter(None, (audit(own, count, None) for own in result_folders(folder))):
        if verdict.faults:
            raise CheckError(f"{verdict.folder}: {verdict.faults[0]}")
        whole.agreed += verdict.agreed
        whole.unchecked += verdict.unchecked
    return whole


def audit(folder: Path, count: int, work_limit: float | None) -> FolderVerdict | None:
    """`count` instances are solved again. The folder of a study file has no numbers of its own."""
    verdict = FolderVerdict(folder)
    try:
        manifest = read_manifest(folder)
    except InputError as error:
        return FolderVerdict(folder, unchecked=[f"the tables: {error}"])
    if (kind := manifest["kind"]) == "study":
        return None
    if not manifest.get("complete"):
        verdict.unchecked.append("the tables, as the study is unfinished")
        return verdict
    try:
        if kind == "sweep":
            limit = RECHECK_LIMIT if work_limit is None else work_limit
            _audit_sweep(verdict, tables.Sweep(folder, manifest), count, limit)
        else:
            comparison = tables.Comparison(folder, manifest)
            found = witnessed.faults(comparison, manifest)
            verdict.take(found, "the table agrees with its certificates")
            verdict.unchecked += comparison.unchecked
            if count:
                verdict.unchecked.append("--recheck, as only a sweep stores other instances")
        verdict.faults += records.faults(folder, records.of_refutation(manifest))
    except InputError as error:
        verdict.faults.append(str(error).removeprefix(f"{folder}/"))
    except (KeyError, TypeError, ValueError, *DAMAGE) as error:
        verdict.faults.append(f"study.json or a table is damaged ({type(error).__name__})")
    return verdict
