"""The inputs and the user's code of a study's steps, by their places in `provenance`."""

import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from generators.formats.folder import graph_files
from pipeline.certificates import Certificate
from pipeline.core.files import user_path
from pipeline.execution.references import Reference
from pipeline.execution.user_code import Given, UserCode, UserFunction
from pipeline.execution.user_code.code import MOST_BYTES
from pipeline.execution.user_code.executable import Executable
from pipeline.execution.user_code.sources import content_digest, data_files, file_digest
from pipeline.storage.layout import CODE, INPUTS
from pipeline.storage.manifest import Json
from pipeline.studies.relocation import Relocation, sha256
from pipeline.studies.repeating.record import Input, Source
from pipeline.studies.repeating.recording import functions
from pipeline.studies.repeating.recording.functions import Copies, Copy
from pipeline.studies.repeating.recording.git import Commits
from pipeline.studies.search.settings import INLINE_CERTIFICATE
from solvers.errors import InputError

GIVEN_GRAPHS = "given-graphs.g6"


def _is_installed(word: str) -> bool:
    """Whether an absolute path names a program of the system, such as an interpreter."""
    folders = [*os.get_exec_path(), os.path.dirname(sys.executable)]
    return word.startswith("/") and (os.path.dirname(word) in folders or word.startswith("/usr/"))


class Collection(Relocation):
    """`files` has what is stored. An input file is only hashed, and stays where it is."""

    def __init__(self) -> None:
        super().__init__()
        self.inputs: dict[str, Input] = {}
        self.code: dict[str, Source] = {}
        self.obstacles: list[str] = []
        self._commits = Commits()
        self._renamed: dict[str, str] = {}

    def add(
        self, settings: Json, given: Given, loaded: Iterable[UserCode], late: dict[str, str]
    ) -> Json:
        """Collect what one step names, and give its settings for the copy."""
        self._given, self._loaded, self._functions = given, list(loaded), {}
        programs = (code for code in self._loaded if isinstance(code, Executable))
        theirs = {file for program in programs for file in program.digests}
        self._late = {file: digest for file, digest in late.items() if file not in theirs}
        order = sorted(settings, key=lambda key: key == "claim")
        return {key: self.relocate(key, settings[key]) for key in order}

    def relocate(self, key: str, value: Any) -> Any:
        """What cannot be stored stays as it is, and is an obstacle."""
        if not isinstance(value, str):
            return super().relocate(key, value)
        key = "solver" if key == "solvers" else key
        name = Reference.parse(value).target if key == "solver" else value
        try:
            if key == "claim":
                return self._claim(value)
            if key == "start":
                return self._start(value)
            if key == "solver" and name in self._given:
                solver = Reference.parse(value)
                keywords = functions.bound_keywords(self._given[name]) | dict(solver.arguments)
                return replace(solver, arguments=keywords).at(self._function(name))
            if key in ("family", "classes") and functions.bound_keywords(self._given.get(name)):
                raise InputError("only a solver can be a partial")
            return super().relocate(key, value)
        except (InputError, OSError, SyntaxError) as error:
            self.obstacles.append(f"{name} was not stored: {error}")
            return value

    def _claim(self, text: str) -> str:
        """It may be about a solver whose name is another in the copy."""
        for old, new in self._renamed.items():
            if text.startswith(f"{old}:"):
                return new + text.removeprefix(old)
            if old.endswith("()") and text.startswith(old[:-1]):
                return new + text.removeprefix(old[:-2])
        return text

    def _input(self, name: str, found: Input) -> str:
        place = f"{INPUTS}/{name}"
        if self.inputs.setdefault(place, found) != found:
            place = f"{INPUTS}/{content_digest(repr(found).encode())}/{name}"
            self.inputs[place] = found
        return place

    def stored_input(self, name: str, content: bytes) -> str:
        """An input that is kept in the folder."""
        place = self._input(name, Input(sha256=sha256(content)))
        self.files[Path(place)] = content
        return place

    def _start(self, name: str) -> str:
        """A certificate is stored, without the command in it, which may have a path."""
        if name.startswith(INLINE_CERTIFICATE):
            return self.stored_input("start.json", name.encode())
        text = Certificate.load(user_path(name)).model_dump_json(
            exclude_none=True, exclude={"source"}
        )
        return self.stored_input(Path(name).name, text.encode())

    def _file(self, name: str) -> str:
        if name in self._given:
            return name
        path = user_path(name).absolute()
        if name == "-" or not (path.is_file() or path.is_dir()) or path.is_relative_to("/dev/fd"):
            self.obstacles.append("its graphs came from standard input or a pipe")
            return name
        if ".." in path.parts:
            path = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
        if path.is_file():
            found = Input(origin=str(path), sha256=sha256(path))
        else:
            hashes = {file.name: sha256(file) for file in graph_files(path, lambda _: None)}
            found = Input(origin=str(path), files=hashes)
        self._input(path.name, found)
        return str(path)

    def _store(self, copies: Copies, data: dict[str, Path], folder: Path) -> Path:
        """Files whose names others have taken get a folder of their own."""
        contents = {name: copy.content for name, copy in copies.items()}
        if any(self.files.get(folder / name, code) != code for name, code in contents.items()):
            folder /= content_digest(repr(sorted(contents.items())).encode())
        for name, (content, file, is_excerpt) in copies.items():
            self.files[folder / name] = content
            source: Json = {"sha256": sha256(content)}
            if file:
                source["executable"] = os.access(file, os.X_OK)
                source |= self._commits.of(file, file.read_bytes() if is_excerpt else content)
            self.code[(folder / name).as_posix()] = Source(**source)
        for name, file in data.items():
            if name not in copies and not any(part.startswith(".") for part in Path(name).parts):
                found = Input(origin=str(file.absolute()), sha256=sha256(file), optional=True)
                self.inputs[(folder / name).as_posix()] = found
        return folder

    def _loaded_function(self, reference: str) -> UserFunction:
        file, _, name = reference.rpartition(":")
        for code in self._loaded:
            if isinstance(code, UserFunction):
                recipe = code.loaded.recipe or {}
                origin = recipe.get("file"), recipe.get("function")
                named = code.name == reference and reference in self._given
                if named or origin == (user_path(file).absolute(), name):
                    return code
        raise InputError("it was not loaded")

    def _function(self, reference: str) -> str:
        program = (function := self._loaded_function(reference)).loaded
        if reference in self._given:
            copies, target = functions.passed(self._given[reference], function)
            self._renamed[reference] = Path(target).name
        else:
            copies = functions.copies_of(program)
            target = f"{next(iter(copies))}:{reference.rpartition(':')[2]}"
        copies = functions.late_copies(copies, target.rpartition(":")[0], self._late) | copies
        whole = {name: c.file for name, c in copies.items() if c.file and not c.is_excerpt}
        data = data_files(whole, program.texts, Path.cwd())
        return f"{self._store(copies, data, Path(CODE))}/{target}"

    def _program(self, reference: str) -> str:
        program = Executable.load(reference)
        name, first = program.name, program.command.words[0]
        filled = [c for c in self._loaded if isinstance(c, Executable) and c.name == name]
        if any(file_digest(file) != d for code in filled for file, d in code.digests.items()):
            raise InputError("its files changed while the study ran")
        files = {place.as_posix(): f for c in (program, *filled) for place, f in c.files.items()}
        if _is_installed(first):
            files = {place: file for place, file in files.items() if file != Path(first)}
            command = program.command.with_paths({first: Path(first).name})
            named = {word: path for word, path in program.named.items() if word != first}
            program = replace(program, command=command, named=named)
        large = {place: file for place, file in files.items() if file.stat().st_size > MOST_BYTES}
        copies = {p: Copy(file.read_bytes(), file) for p, file in files.items() if p not in large}
        for place in [place for place in copies if place.endswith(".py")]:
            modules = functions.imported_by(copies[place].content, files[place].parent)
            copies |= {
                (Path(place).parent / inner).as_posix(): copy for inner, copy in modules.items()
            }
        moved = replace(program.moved, folder="")
        self._renamed[name] = moved.name
        folder = self._store(copies, large, Path(CODE))
        self.files[folder / ".keep"] = b""
        return moved.inside(folder)
