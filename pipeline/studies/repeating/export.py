"""A copy of a result folder that says nothing of the machine it was made on, as an archive.

Only files that are known by name are copied. The report is written anew from the copy.
"""

import json
import re
import shutil
import tempfile
from pathlib import Path

import polars as pl

from dashboards.study import Study
from pipeline.core.events import log
from pipeline.core.files import write_atomic
from pipeline.storage import layout
from pipeline.storage.layout import CODE, PROVENANCE, RECORD, REPORT, STUDY_FILE
from pipeline.storage.manifest import write_manifest
from pipeline.storage.report import write_report
from pipeline.studies.batch.plain_yaml import read_yaml
from pipeline.studies.repeating.anonymity import Anonymiser, anonymous_command
from pipeline.studies.repeating.archive import pack
from pipeline.studies.repeating.inputs import find_inputs
from pipeline.studies.repeating.original import finished_study, own_file
from pipeline.studies.repeating.record import Record, read_record, record_text
from pipeline.studies.repeating.recording.entries import study_text
from solvers.errors import InputError

_FILES = {
    *layout.SWEEP_TABLES.values(),
    *(layout.RUNS, layout.EXTREMAL, layout.TRAJECTORY, layout.MATCHED_GRAPHS),
    *(layout.BEST, layout.COUNTEREXAMPLE, layout.SERIES, layout.FAMILY),
}
_PRIVATE_IN_CODE = re.compile(rb"""["'](/(home|Users|root|tmp|scratch|mnt)/|\w+://[^\s"'/]*@)""")


def _copy_file(file: Path, copy: Path, anonymiser: Anonymiser) -> None:
    """Its bytes stay as they are unless something in it must go."""
    content: bytes | str = file.read_bytes()
    copy.parent.mkdir(parents=True, exist_ok=True)
    if file.suffix == ".json":
        if (new := anonymiser.json(old := json.loads(content))) != old:
            content = json.dumps(new)
    elif file.suffix == ".csv":
        table = pl.read_csv(file.read_bytes(), infer_schema=False)
        if (changed := anonymiser.table(table)) is not table:
            content = changed.write_csv()
    elif file.suffix == ".parquet":
        table = pl.read_parquet(file.read_bytes())
        if (changed := anonymiser.table(table)) is not table:
            return changed.write_parquet(copy)
    return write_atomic(copy, content, durable=False)


def _copy_results(study: Study, copy: Path, anonymiser: Anonymiser) -> None:
    """A witness is named for its solver, whose command may have a path in it."""
    if study.kind == "sweep":
        rows = study.records.drop_nulls("certificate")
        for n, omega, metric, file in rows.select("n", "omega", "metric", "certificate").rows():
            if (name := anonymiser.text(metric)) != metric:
                exact = not file.endswith("-at-least.json")
                anonymiser.renamed[file] = layout.witness_file(n, omega, name, exact)
    witnesses = (
        f"{layout.WITNESSES}/{f.name}" for f in study.path.glob(f"{layout.WITNESSES}/*.json")
    )
    for name in (*_FILES, *witnesses):
        if (study.path / name).exists():
            try:
                _copy_file(own_file(study.path, name), copy / anonymiser.text(name), anonymiser)
            except (json.JSONDecodeError, UnicodeError, pl.exceptions.PolarsError):
                raise InputError(f"{study.path / name} is damaged: run its command again") from None
    write_manifest(copy, anonymiser.json(study.manifest), spare=False)
    for step in study.steps:
        _copy_results(step, copy / step.path.name, anonymiser)


def _copy_study_file(folder: Path, record: Record, copy: Path, anonymiser: Anonymiser) -> None:
    """It names each input by its place in the archive."""
    content = read_yaml(own_file(folder, f"{PROVENANCE}/{STUDY_FILE}"))
    places = {found.origin: place for place, found in record.inputs.items() if not found.optional}
    anonymiser.renamed |= {origin: place for origin, place in places.items() if origin}
    changed = anonymiser.json(content)
    for entries in changed.values():
        for entry in entries:
            texts = [entry.get("solver", ""), *entry.get("solvers", ()), *entry.get("vary", ())]
            for text in filter(re.compile("elsewhere-|ADDRESS|hidden").search, texts):
                log.warning(f"a path or a secret was taken out of {text}: a rerun may need it")
    write_atomic(copy / STUDY_FILE, study_text(changed), durable=False)


def _copy_provenance(folder: Path, record: Record, copy: Path, inputs: bool) -> None:
    stored = [
        p
        for p in record.inputs
        if not record.inputs[p].origin and (folder / PROVENANCE / p).is_file()
    ]
    (copy / CODE).mkdir(parents=True, exist_ok=True)
    for place in (*record.code, *stored):
        (copy / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(own_file(folder, f"{PROVENANCE}/{place}"), copy / place)
    for place, source in record.code.items():
        log.info(f"with your code: {place}" + (f" ({source.git})" if source.git else ""))
        if _PRIVATE_IN_CODE.search((copy / place).read_bytes()):
            log.warning(f"{place} has an absolute path or a login in it, and is packed as it ran")
    if inputs:
        remedy = "put it back, or in the working folder"
        for place, path in find_inputs(folder, record, (), remedy).items():
            log.info(f"with the input {place}")
            wanted = record.inputs[place]
            for link, file in zip(wanted.hashes(copy / place), wanted.hashes(path), strict=True):
                link.parent.mkdir(parents=True, exist_ok=True)
                if not link.exists():
                    link.symlink_to(file)
    elif left_out := sorted(record.inputs.keys() - stored):
        log.info(f"only the hashes of {', '.join(left_out)} are packed: --inputs adds the files")


def _anonymous(record: Record, anonymiser: Anonymiser) -> Record:
    inputs = {place: i.model_copy(update={"origin": None}) for place, i in record.inputs.items()}
    command, obstacles = anonymous_command(record.command), anonymiser.json(record.obstacles)
    return record.model_copy(update={"inputs": inputs, "command": command, "obstacles": obstacles})


def export_study(folder: Path, file: Path, inputs: bool) -> None:
    """Pack a finished study. A study file's steps share the one `provenance` of its folder."""
    if file.suffix.lower() != ".zip" or file.is_dir():
        raise InputError(f"the archive should be a file named FILE.zip, not {file}")
    study, record, anonymiser = finished_study(folder), read_record(folder), Anonymiser()
    if record is None:
        if inputs:
            raise InputError(f"{folder} has no record of its inputs: run its command again")
        log.warning(f"{folder} has no record of its code or inputs: its command would add one")
    with tempfile.TemporaryDirectory(prefix="cliquegap-") as scratch:
        copy = Path(scratch, file.stem.strip(".") or "study")
        _copy_results(study, copy, anonymiser)
        if record:
            for obstacle in record.obstacles:
                log.warning(f"it cannot be rerun: {obstacle}")
            _copy_provenance(folder, record, copy / PROVENANCE, inputs)
            if record.command:
                _copy_study_file(folder, record, copy / PROVENANCE, anonymiser)
            text = record_text(_anonymous(record, anonymiser))
            write_atomic(copy / PROVENANCE / RECORD, text, durable=False)
        write_report([copy], copy / REPORT)
        pack(copy, file)
