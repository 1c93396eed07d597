"""The steps that repeat a result folder, with a private copy of its code and its checked inputs."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.core.events import log
from pipeline.execution.references import Reference
from pipeline.execution.user_code import names_code
from pipeline.storage.layout import CODE, PROVENANCE, STUDY_FILE
from pipeline.storage.settings import solvers_in
from pipeline.storage.study import Study
from pipeline.studies.batch.study_file import Step, read_study_file
from pipeline.studies.kinds import KINDS
from pipeline.studies.relocation import FILE_KEYS, sha256
from pipeline.studies.repeating.inputs import candidates, find_inputs
from pipeline.studies.repeating.original import own_file
from pipeline.studies.repeating.record import Record
from pipeline.studies.search.settings import INLINE_CERTIFICATE
from solvers.errors import InputError

_REMEDY = "name its place with --inputs PATH"


def _listed(value: Any) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())


def code_run_by(steps: list[Step]) -> list[str]:
    """The functions and commands that these steps would run. Only the steps are believed."""
    named = []
    for spec in (step.spec for step in steps):
        solvers = _listed(getattr(spec, "solver", ())) + _listed(getattr(spec, "solvers", ()))
        named += [Reference.parse(text).target for text in solvers]
        named += _listed(getattr(spec, "family", ())) + _listed(getattr(spec, "classes", ()))
        named += [text.split("=", 1)[1] for text in getattr(spec, "invariants", ())]
    return list(dict.fromkeys(filter(names_code, named)))


def stored_code(folder: Path) -> list[str]:
    """Every file that is there, whether the record lists it or not."""
    root = folder / PROVENANCE
    files = (file for file in sorted((root / CODE).rglob("*")) if not file.is_dir())
    wanted = (file for file in files if file.name != ".keep" and "__pycache__" not in file.parts)
    return [file.relative_to(root).as_posix() for file in wanted]


def edited_code(folder: Path, record: Record) -> list[str]:
    """The stored files that are not as they ran."""
    now = {p: sha256(own_file(folder, f"{PROVENANCE}/{p}")) for p in stored_code(folder)}
    then = {place: source.sha256 for place, source in record.code.items()}
    return [p for p in now | then if now.get(p) != then.get(p) and p not in record.inputs]


def recorded_steps(study: Study, stage: Path) -> list[Step]:
    """Those of the stored study file. What it says of folders, Ray and MLflow is dropped."""
    shutil.copyfile(own_file(study.path, f"{PROVENANCE}/{STUDY_FILE}"), stage / STUDY_FILE)
    try:
        steps = read_study_file(stage / STUDY_FILE).steps
    except InputError as error:
        raise InputError(str(error).replace(str(stage), PROVENANCE)) from None
    grids = study.spec["steps"] if study.kind == "study" else {study.kind: {}}
    kinds = {leaf.path.name if study.steps else leaf.kind: leaf.kind for leaf in study.leaves}
    if {step.name: step.kind for step in steps} != kinds:
        raise InputError(f"{PROVENANCE}/{STUDY_FILE} has other steps than the results")
    by_name = {step.name: step for step in steps}
    return [replace(by_name[name], grid=grid) for name, grid in grids.items()]


def _with_files(step: Step, places: dict[str, str]) -> Step:
    changes: dict[str, Any] = {}
    for key in FILE_KEYS:
        names = _listed(getattr(step.spec, key, None))
        for name in set(names) - places.keys():
            raise InputError(f"{STUDY_FILE} reads {name}, which is not a recorded input")
        if names:
            changes[key] = places[names[0]] if key == "file" else tuple(map(places.get, names))
    return replace(step, spec=step.spec.model_copy(update=changes))


def staged(
    steps: list[Step], folder: Path, record: Record, stage: Path, hints: Sequence[Path]
) -> list[Step]:
    """A folder of graphs that has grown since is read through links to the recorded files."""
    (stage / CODE).mkdir()
    for place in stored_code(folder):
        (copy := stage / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(own_file(folder, f"{PROVENANCE}/{place}"), copy)
        if place not in record.code or record.code[place].executable:
            copy.chmod(0o755)
    places: dict[str, str] = {}
    for place, path in find_inputs(folder, record, hints, _REMEDY).items():
        wanted, copy = record.inputs[place], stage / place
        if wanted.optional or (wanted.files and {f.name for f in path.iterdir()} - {*wanted.files}):
            for link, file in zip(wanted.hashes(copy), wanted.hashes(path), strict=True):
                if not link.exists():
                    link.parent.mkdir(parents=True, exist_ok=True)
                    (shutil.copy if wanted.optional else _link)(file, link)
            path = copy
        places |= dict.fromkeys((str(copy), wanted.origin or str(copy)), str(path))
    return [_with_files(step, places) for step in steps]


def _link(file: Path, link: Path) -> None:
    link.symlink_to(file)


def _unrecorded_inputs(spec: Any, hints: Sequence[Path]) -> Iterator[tuple[str, str]]:
    for name in (name for key in FILE_KEYS for name in _listed(getattr(spec, key, None))):
        if name.startswith(INLINE_CERTIFICATE):
            yield name, name
            continue
        paths = candidates(Path(name).name, name, hints)
        if not (path := next((p for p in paths if p.is_file() or p.is_dir()), None)):
            raise InputError(f"the input {name} was not found: {_REMEDY}")
        log.warning(f"the folder has no hash of its input, so {path} is taken as it is")
        yield name, str(path)


def steps_from_specs(study: Study, hints: Sequence[Path]) -> list[Step]:
    """For a folder without a record, which is enough if it ran no code of the user's."""
    steps = []
    for leaf in study.leaves:
        stored, model = leaf.spec, KINDS[leaf.kind].spec
        solvers = [solver.origin for solver in solvers_in(stored)]
        for name in filter(names_code, [stored.get("family", ""), *solvers]):
            raise InputError(
                f"the folder has no record of {name}, as earlier releases stored no code: "
                "run the study's own command again, which adds one"
            )
        settings = model.given(stored | {"solvers": None}) | (
            {"solver": solvers} if solvers else {}
        )
        if leaf.kind == "search":
            count = max(1, *leaf.summary["evaluations"], *leaf.trajectory["evaluations"])
            settings |= {"evaluations": count, "time_limit": None}
        name, spec = leaf.path.name if study.steps else leaf.kind, model.checked(**settings)
        step = Step(leaf.kind, name, spec, study.spec["steps"][name] if study.steps else {})
        steps.append(_with_files(step, dict(_unrecorded_inputs(spec, hints))))
    return steps
