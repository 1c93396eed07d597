"""The process that hosts a user's function. The names of our packages are the user's there.

It loads the function, and then reads lists of requests from a socket. It answers the loading and
each request with `(True, value, seen)` or `(False, message, seen)`. `seen` has the files of code
that have run since the last answer.
"""

import fcntl
import gc
import importlib.util
import io
import os
import pickle
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from importlib.machinery import SourceFileLoader
from multiprocessing.connection import Connection
from pathlib import Path
from types import ModuleType
from typing import Any

import networkx as nx

_ROOT = str(Path(__file__).parents[3])
if __name__ == "__main__":
    sys.path.insert(0, _ROOT)

from solvers.choices.functions import (  # noqa: E402
    InvalidPartitionError,
    misfit,
    seed_generators,
    solver_of,
)
from solvers.choices.runs import Allowance, ChoiceError  # noqa: E402
from solvers.invariants.own import values_of  # noqa: E402

LOADING = "CLIQUEGAP_LOADING"
"""Set while the user's code is imported, so that a study which the import starts is refused."""


def end_with(pipe: int) -> None:
    """Have this process group killed once nobody holds the other end of the pipe."""

    def wait() -> None:
        os.read(pipe, 1)
        os.killpg(0, signal.SIGKILL)

    os.set_blocking(pipe, True)
    if sys.platform == "linux":  # The kernel acts even while a compiled loop holds the GIL.
        fcntl.fcntl(pipe, fcntl.F_SETOWN, -os.getpgrp())
        fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
    threading.Thread(target=wait, daemon=True).start()


def _run_file(path: Path, name: str) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(name, module)
    spec.loader.exec_module(module)
    return module


def _freeze(sources: dict[str, bytes]) -> None:
    """Import these files as they were when the study began, whatever is edited meanwhile."""
    from_disk = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> Any:
        source = sources.get(os.path.abspath(loader.path))
        return (
            from_disk(loader, name)
            if source is None
            else loader.source_to_code(source, loader.path)
        )

    SourceFileLoader.get_code = get_code  # type: ignore[assignment]


def _unpickle(recipe: dict[str, Any]) -> Any:
    """A pool finds a function by its name, and a spawned one by importing the guarded script."""
    main = sys.modules["__main__"] = ModuleType("__main__")
    vars(main).update(recipe["main"])
    function, definitions = pickle.loads(recipe["pickle"])
    for module, name, value in definitions:
        if module == "__main__" or recipe["pools"]:
            setattr(importlib.import_module(module), name, value)
    if expected := recipe["identity"]:
        identity = _run_file(Path(__file__).with_name("identity.py"), "_cliquegap_identity")
        if identity.Identity(function, recipe["own"].__contains__).digest != expected:
            raise ImportError("its modules have changed since they were imported")
    return function


def _load(recipe: dict[str, Any]) -> Any:
    os.chdir(recipe["cwd"])
    sys.path[:] = dict.fromkeys([*recipe["path"], *sys.path, *recipe["last"]])
    sys.argv = recipe["argv"]
    _freeze(recipe["sources"])
    os.environ[LOADING] = "1"
    try:
        if "pickle" in recipe:
            return _unpickle(recipe)
        file, name, function = Path(recipe["file"]), recipe["module"], recipe["function"]
        module = importlib.import_module(name) if "." in name else _run_file(file, name)
    finally:
        del os.environ[LOADING]
    if not callable(getattr(module, function, None)):
        raise LookupError(f"{file.name} has no function {function!r}")
    return getattr(module, function)


def _runs(solver: Any, n: int, edges: Any, seconds: float, steps: float, seed: int) -> Any:
    """The default run, all runs in Python's own types if there are choices, and the times."""
    if not (found := solver.explore(n, edges, seed, Allowance(seconds, steps))):
        return None
    return found.default.partition, found.packed() if found.default.choices else None, solver.times


def _partition(solver: Any, n: int, edges: Any, choices: Any, seed: int) -> Any:
    return solver.replay(n, edges, seed, choices)


def _steered(solver: Any, n: int, edges: Any, wishes: Any, seed: int) -> Any:
    return solver.steer(n, edges, seed, wishes)[:3]


def _solving(function: Any, choosing: Any) -> Callable[..., Any]:
    """Calls one of those three with the function's options. A text is a partition's fault."""
    solvers: dict[str, Any] = {}

    def solve(action: Callable[..., Any], options: dict[str, Any], *args: Any) -> Any:
        if (key := repr(options)) not in solvers:
            solvers[key] = solver_of(function, options, choosing)
        try:
            return action(solvers[key], *args)
        except InvalidPartitionError as error:
            return str(error)

    return solve


def _instance(function: Callable[..., Any], n: int, seed: int) -> Any:
    seed_generators(seed)
    answer = function(n, seed)
    if isinstance(answer, nx.Graph):
        index = {node: v for v, node in enumerate(answer)}
        return len(index), [(index[u], index[v]) for u, v in answer.edges()]
    try:
        return [int(value) for value in answer]
    except (TypeError, ValueError):
        raise TypeError(f"it returned {answer!r:.60}, not a graph or a permutation") from None


def _describe(error: BaseException) -> str:
    ours = (os.path.join(_ROOT, name, "") for name in ("cliquegap", "solvers", "pipeline"))
    others = os.path.dirname(os.__file__), *ours, "<frozen", "<class "  # NetworkX's wrappers.
    own = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith(others) and "-packages" not in frame.filename
    ]
    place = f" at {Path(own[-1].filename).name} line {own[-1].lineno}" if own else ""
    kind = "" if isinstance(error, ChoiceError) else f"{type(error).__name__}: "
    return f"{kind}{error}{place}"


class _Watch:
    """Notes every file of code that runs, however it was found, and every module that loads."""

    def __init__(self) -> None:
        self._modules = set(sys.modules)
        self._count = len(sys.modules)
        self._files: dict[str, str] = {}
        sys.addaudithook(self._hear)

    def _hear(self, event: str, args: tuple[Any, ...]) -> None:
        if event == "exec" and hasattr(args[0], "co_filename"):
            self._files.setdefault(os.path.abspath(args[0].co_filename), "")
        elif event == "ctypes.dlopen" and args[0]:
            self._files.setdefault(os.path.abspath(os.fsdecode(args[0])), "")

    def news(self) -> dict[str, str]:
        if len(sys.modules) != self._count:
            for name in sys.modules.keys() - self._modules:
                if file := getattr(sys.modules[name], "__dict__", {}).get("__file__"):
                    self._files[os.path.abspath(file)] = name
            self._modules, self._count = set(sys.modules), len(sys.modules)
        files, self._files = self._files, {}
        return files


def flush(objects: Iterable[Any]) -> None:
    """Write out the open files among these. A host is killed, and gets no later chance."""
    for each in objects:
        if isinstance(each, io.IOBase):
            with suppress(OSError, ValueError):
                each.flush()


def serve(channel: Connection, load: Callable[[], Any], objects: Callable[[], list[Any]]) -> None:
    """Answer until the caller has gone. `objects` lists what may be the user's open files."""
    choosing = importlib.import_module("cliquegap.choosing")
    pid, watch = os.getpid(), _Watch()
    os.set_inheritable(channel.fileno(), False)
    os.register_at_fork(after_in_child=channel.close)
    handlers: dict[str, Any] = {}
    files: list[Any] = []

    def start() -> list[str]:
        function = load()
        solve = _solving(function, choosing)
        handlers["runs"], handlers["partition"] = partial(solve, _runs), partial(solve, _partition)
        handlers["steered"] = partial(solve, _steered)
        handlers["misfit"] = lambda keywords, whole, _: misfit(function, keywords, whole)
        handlers["values"] = lambda graphs, _: values_of(function, _describe, graphs)
        handlers["instance"] = partial(_instance, function)
        files.extend(o for o in objects() if type(o) in (io.TextIOWrapper, io.BufferedWriter))
        return list(map(os.path.abspath, sys.path))

    def call(kind: str, seed: int, args: tuple[Any, ...]) -> Any:
        return handlers[kind](*args, seed)

    tasks: deque[Callable[[], Any]] = deque([start])
    with suppress(EOFError, OSError):
        while True:
            try:
                outcome = True, tasks.popleft()()
            except BaseException as error:
                outcome = False, _describe(error)
            if os.getpid() != pid:  # The function forked, and this copy has returned too.
                os._exit(0)
            flush(files)
            channel.send((*outcome, watch.news()))
            if not tasks:
                tasks.extend(partial(call, *request) for request in channel.recv())
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    sys.dont_write_bytecode = True
    importlib.import_module("cliquegap")
    sys.path.remove(_ROOT)
    for _name in [name for name in sys.modules if name.partition(".")[0] == "solvers"]:
        del sys.modules[_name]
    _script = sys.modules["__main__"]  # The user's `__main__` takes its place.
    _channel, *_pipes = map(int, sys.argv[1:])
    for _pipe in _pipes:
        end_with(_pipe)
    _connection = Connection(_channel)
    serve(_connection, partial(_load, _connection.recv()), gc.get_objects)
