"""A study's settings for another place, with the input files and the user's code that they name."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.core.files import user_path
from pipeline.execution.references import Reference
from pipeline.execution.user_code import EXEC, UserFunction, names_code
from pipeline.execution.user_code.executable import Executable
from solvers.errors import InputError

FILE_KEYS = ("file", "start")


def sha256(content: bytes | Path) -> str:
    if isinstance(content, bytes):
        return hashlib.sha256(content).hexdigest()
    with content.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _place(path: Path) -> Path:
    """A path below the current folder stays as it is, and so reads the same in the results."""
    if path.is_absolute() or ".." in path.parts:
        return Path("elsewhere", sha256(bytes(path.resolve().parent))[:8], path.name.strip("."))
    return path


class Relocation:
    """Files by their places in a copy. Each method takes a setting, and gives its value there."""

    def __init__(self) -> None:
        self.files: dict[Path, bytes | Path] = {}
        self._functions: dict[str, str] = {}

    def relocate(self, key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [self.relocate(key, item) for item in value]
        if key in FILE_KEYS and value:
            return self._file(value)
        if key in ("solver", "solvers") and value:
            solver = Reference.parse(value)
            if solver.target.startswith(EXEC):
                return solver.at(self._program(solver.target))
            return solver.at(self.relocate("family", solver.target))
        if key == "invariants" and value:
            name, target = value.split("=", 1)
            return f"{name}={self.relocate('family', target)}"
        if key in ("family", "classes") and names_code(value):
            return self._functions.get(value) or self._function(value)
        return value

    def _file(self, name: str) -> str:
        path = user_path(name)
        if name == "-" or not (path.is_file() or path.is_dir()):
            what = "standard input" if name == "-" else name
            raise InputError(f"{what} cannot be sent to a cluster: it is not a file or a folder")
        place = _place(path)
        for file in path.iterdir() if path.is_dir() else ():
            if file.is_file() and not file.name.startswith("."):
                self.files[place / file.name] = file.resolve()
        if path.is_file():
            self.files[place] = path.resolve()
        return str(place)

    def _program(self, reference: str) -> str:
        """Each has a folder of its own. Its files are links, and so keep their modes."""
        program = Executable.load(reference)
        folder = Path("programs", program.digest)
        self.files |= {folder / place: file.resolve() for place, file in program.files.items()}
        self.files[folder / ".keep"] = b""
        return replace(program.moved, folder="").inside(folder)

    def _function(self, reference: str) -> str:
        file, _, name = reference.rpartition(":")
        function, folder = UserFunction.load(reference), _place(user_path(file)).parent
        if any(self.files.get(folder / path, code) != code for path, code in function.files):
            folder = Path("elsewhere", function.digest)
        self.files |= {folder / path: code for path, code in function.files}
        self._functions[reference] = f"{folder / function.files[0][0]}:{name}"
        return self._functions[reference]
