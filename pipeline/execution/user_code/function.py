"""A user's function as a value that tasks can carry. Its answers are validated."""

import os
import pickle
import socket
import tempfile
import threading
import weakref
from collections.abc import Callable, Container, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, Self

from pipeline.core.files import user_path
from pipeline.execution.sockets import socket_parent
from pipeline.execution.user_code.child import LOADING
from pipeline.execution.user_code.code import (
    EXEC,
    UserCode,
    UserCodeError,
    at_end_of_study,
    instance_words,
)
from pipeline.execution.user_code.forking import start_server
from pipeline.execution.user_code.host import Host, HostError
from pipeline.execution.user_code.program import Program, of_file, of_object
from pipeline.execution.user_code.sources import (
    Files,
    Seen,
    content_digest,
    file_digest,
    sources_of,
)
from solvers.budget import Budget
from solvers.errors import InputError
from solvers.graph import Graph
from solvers.partition import Partition

Given = Mapping[str, Any]
"""Objects passed from Python, under the names that stand for them in a spec."""

_IMPORT_SECONDS = 120
_MOST_FUNCTIONS = 32
_WARM_SECONDS = 0.005
_PROGRAM, _STUDY, _SERVER = "program", "study", "server"


@dataclass
class _Hosts:
    """One function's idle hosts in this process, and the files that any of its hosts has run."""

    idle: list[Host] = field(default_factory=list)
    seen: Seen = field(default_factory=dict)


_hosts: dict[Path, _Hosts] = {}
_lock = threading.RLock()


def function_name(function: Callable[..., Any], taken: Container[str] = ()) -> str:
    """The name under which a spec knows a function that was passed from Python."""
    inner = getattr(function, "func", function)
    stem = getattr(inner, "__name__", type(inner).__name__)
    names = (f"{stem}_{k}()" if k > 1 else f"{stem}()" for k in count(1))
    return next(name for name in names if name not in taken)


def names_code(word: str) -> bool:
    """Whether a family's or a solver's name stands for the user's own code."""
    return ".py" in word or word.endswith("()") or word.startswith(EXEC)


def changed_file(digests: Mapping[str, str]) -> str | None:
    """One of these files that is on this machine with other content."""
    return next((f for f, digest in digests.items() if file_digest(f) not in (None, digest)), None)


def _digest(function: str, content: object) -> str:
    return content_digest(repr((function, content)).encode())


def _hosts_of(folder: Path) -> _Hosts:
    with _lock:
        for oldest in list(_hosts)[:-_MOST_FUNCTIONS]:
            _stop_hosts(oldest)
        _hosts[folder] = hosts = _hosts.pop(folder, None) or _Hosts()
        return hosts


def _stop_hosts(folder: Path) -> None:
    for host in _hosts.pop(folder, _Hosts()).idle:
        host.stop()


@dataclass(frozen=True)
class UserFunction(UserCode):
    """A function that any process on this machine can call, for as long as the original lives.

    Attributes:
        folder: A private folder on `machine`, with the program and the caller's environment. Its
            named pipe is held open by the caller, and every host here ends when it is closed.
        known: The digests of the files that `digest` covers.
        program: Set in the copy that is sent to a cluster.
    """

    name: str
    digest: str
    folder: Path = field(compare=False)
    machine: str = field(default_factory=socket.gethostname, compare=False)
    known: frozenset[str] = frozenset()
    program: Program | None = field(default=None, compare=False)

    @classmethod
    def load(cls, reference: str, given: Given | None = None) -> Self:
        """Import the code once, so that broken code is refused before any work."""
        if LOADING in os.environ:
            raise InputError(
                'importing it starts a study: put that under `if __name__ == "__main__"`'
            )
        function = (given or {}).get(reference)
        with ExitStack() as cleanup:
            scratch = tempfile.TemporaryDirectory(prefix="cliquegap-", dir=socket_parent())
            draft = cls(reference, "", Path(cleanup.enter_context(scratch)))
            os.mkfifo(draft.folder / _STUDY)
            cleanup.callback(os.close, held := os.open(draft.folder / _STUDY, os.O_RDWR))
            cleanup.callback(_stop_hosts, draft.folder)
            try:
                loaded = draft._read() if function is None else draft._take(function, held, cleanup)
            except (HostError, TimeoutError) as fault:
                raise InputError(f"cannot load {reference}: {fault}") from None
            end = weakref.finalize(loaded, cleanup.pop_all().close)
        at_end_of_study(end)
        return loaded

    def _store(self, program: Program) -> frozenset[str]:
        (self.folder / _PROGRAM).write_bytes(pickle.dumps((program, dict(os.environ))))
        return frozenset(map(content_digest, program.contents.values()))

    def _stored(self) -> tuple[Program, dict[str, str]]:
        return pickle.loads((self.folder / _PROGRAM).read_bytes())

    def _try(self, program: Program) -> list[str]:
        """Start the first host, and give its import path."""
        self._store(program)
        host, path = self._start()
        self._release(host)
        return path

    def _read(self) -> Self:
        """Only an import shows where the file's own changes to `sys.path` lead."""
        file, _, function = self.name.rpartition(":")
        if function.endswith("+merge"):
            raise InputError(f"{self.name!r}: +merge goes only after a built-in algorithm's name")
        if not file.endswith(".py") or not function.isidentifier():
            raise InputError(f"{self.name!r} does not name a function: write FILE.py:FUNCTION")
        if not (main := user_path(file).absolute()).is_file():
            raise InputError(f"{file}: no such file")
        program, root = of_file(main, function)
        path = self._try(program)
        program = program.with_files(sources_of(main, root, path, _hosts_of(self.folder).seen))
        digest = _digest(function, tuple(program.contents.items()))
        return replace(
            self, name=f"{main.name}:{function}", digest=digest, known=self._store(program)
        )

    def _take(self, function: Any, held: int, cleanup: ExitStack) -> Self:
        identity, fork, copies = of_object(function)
        digest = _digest(self.name, (identity.digest, fork.contents))
        taken = replace(self, digest=digest, known=self._store(fork))
        try:
            for program in copies:
                try:
                    self._try(program)
                    return taken
                except HostError as fault:
                    obstacle = str(fault)
        except Exception as error:  # Any object's own `__reduce__` may raise.
            obstacle = str(error)
        server, study = self.folder / _SERVER, self.folder / _STUDY
        start_server(function, identity.resources, server, study, held, cleanup)
        self._try(replace(fork, obstacle=obstacle))
        return taken

    @property
    def files(self) -> Files:
        """The user's code by the names under which it travels. For `FILE.py`, that comes first."""
        return tuple(self._stored()[0].contents.items())

    @property
    def loaded(self) -> Program:
        """Its files as they were read, and where from."""
        return self._stored()[0]

    def portable(self) -> Self:
        """A copy that carries its code and data to other machines."""
        return replace(self, program=self._stored()[0].portable())

    def check_here(self) -> None:
        """Refuse a node on which the function cannot be loaded."""
        try:
            self._release(self._start()[0])
        except (HostError, TimeoutError) as fault:
            raise InputError(
                f"{self.name} cannot run on node {socket.gethostname()}: {fault}. Pass it as "
                "FILE.py:FUNCTION, with its libraries and large files on every node, or run it "
                "without the cluster"
            ) from None

    def _start(self, give_up: Callable[[], bool] = bool) -> tuple[Host, list[str]]:
        cleanup, here = ExitStack(), os.path.exists(self.folder / _PROGRAM)
        if self.program and not (here and self.machine == socket.gethostname()):
            host = Host.start(self.program.elsewhere(cleanup), dict(os.environ), None, cleanup)
        elif (stored := self._stored())[0].recipe:
            host = Host.start(stored[0].in_place(), stored[1], self.folder / _STUDY, cleanup)
        else:
            host = Host.connect(self.folder / _SERVER)
        try:
            return host, host.receive(_IMPORT_SECONDS, give_up)
        except HostError:
            host.stop()
            raise

    def _release(self, host: Host) -> None:
        hosts = _hosts_of(self.folder)
        hosts.seen |= host.seen
        if host.stop.alive:
            hosts.idle.append(host)

    def _host(self, budget: Budget) -> Host:
        """The time to start one does not count. A host serves one thread at a time."""
        with _lock:
            if idle := _hosts_of(self.folder).idle:
                return idle.pop()
        try:
            with budget.paused():
                return self._start(lambda: budget.spent)[0]
        except TimeoutError as fault:
            if budget.spent:
                raise
            raise HostError(f"its import gave {fault}") from None

    def _calls(
        self, requests: list[Any], timeout: float, budget: Budget, warm: bool = False
    ) -> Generator[Any, None, None]:
        """The answers in order. One that is not in time is None, and its host is replaced.

        To `warm` a host up, its first run is made again, unless that was quick already.
        """
        done = 0
        while done < len(requests):
            host = None
            try:
                host = self._host(budget)
                if warm and not host.warm:
                    host.send(requests[done : done + 1])
                    answer, host.warm = host.receive(timeout, lambda: budget.spent), True
                    if not isinstance(answer, tuple) or answer[-1][0] < _WARM_SECONDS:
                        done += 1
                        yield answer
                if done < len(requests):
                    host.send(requests[done:])
                while done < len(requests):
                    answer = host.receive(timeout, lambda: budget.spent, len(requests) - done)
                    done += 1
                    yield answer
            except TimeoutError:
                done += 1
                yield None
            finally:
                if host and done < len(requests):  # It would go on with the rest.
                    host.stop()
                if host:
                    self._release(host)

    def late_imports(self) -> dict[str, str]:
        """The digests of the user's files that it has run here, and that `digest` misses."""
        seen = _hosts_of(self.folder).seen.copy()
        return {file: digest for file, (_, digest) in seen.items() if digest not in self.known}

    def _solve(self, graphs: list[Graph], answers: Generator[Any, None, None]) -> Iterator[Any]:
        with closing(answers):
            for graph in graphs:
                try:
                    answer = next(answers)
                except HostError as error:
                    fault = f"failed on {instance_words(graph)}: {error}"
                    raise UserCodeError(f"{self.name} {fault}") from None
                if isinstance(answer, str):
                    fault = f"gave an invalid partition of {instance_words(graph)}: {answer}"
                    raise UserCodeError(f"{self.name} {fault}")
                yield answer

    def misfit(self, keywords: Mapping[str, Any], whole: bool) -> str | None:
        """Why it cannot take these keywords, or needs more if they are the `whole` of them."""
        try:
            (fault,) = self._calls(
                [("misfit", 0, (dict(keywords), whole))], _IMPORT_SECONDS, Budget()
            )
        except HostError as error:
            raise InputError(f"cannot load {self.name}: {error}") from None
        return fault

    def runs(
        self,
        calls: Sequence[tuple[Graph, int]],
        options: Mapping[str, Any],
        timeout: float,
        steps: float,
        budget: Budget,
        warm: bool,
    ) -> Iterator[Any]:
        """For each graph and seed, what the host's `_runs` gives within the time and the steps."""
        graphs, keywords = [graph for graph, _ in calls], dict(options)
        shared = {id(g): (keywords, g.n, g.edges.tolist(), timeout, steps) for g in set(graphs)}
        requests = [("runs", seed, shared[id(graph)]) for graph, seed in calls]
        return self._solve(graphs, self._calls(requests, timeout, budget, warm))

    def partition(
        self,
        graph: Graph,
        timeout: float,
        seed: int = 0,
        budget: Budget | None = None,
        choices: Sequence[int] = (),
        options: Mapping[str, Any] | None = None,
    ) -> Partition | None:
        """One run. None once the time or the budget has run out."""
        request = "partition", seed, (dict(options or {}), graph.n, graph.edges.tolist(), choices)
        (answer,) = self._solve([graph], self._calls([request], timeout, budget or Budget()))
        return answer

    def steered(
        self, calls: Sequence[tuple[Graph, int, Any]], options: Mapping[str, Any], timeout: float
    ) -> Iterator[Any]:
        """For each graph, seed and wishes: one run's partition, its edges kept and its choices."""
        requests = [
            ("steered", seed, (dict(options), graph.n, graph.edges.tolist(), wishes))
            for graph, seed, wishes in calls
        ]
        return self._solve([call[0] for call in calls], self._calls(requests, timeout, Budget()))

    def first_values(self, graphs: Sequence[Sequence[int]], timeout: float) -> list[Any] | None:
        """What the host's `values_of` gives on these neighbour bitsets, if it does so in time."""
        (answer,) = self._calls([("values", 0, (graphs,))], timeout, Budget())
        return answer

    def instance(self, n: int, seed: int, timeout: float) -> Graph:
        """The graph on `n` vertices, or permutation of `1..n`, that `function(n, seed)` returns."""
        try:
            (answer,) = self._calls([("instance", seed, (n,))], timeout, Budget())
            if answer is None:
                raise TimeoutError(f"no answer within {timeout:g} s")
            graph = Graph(*answer) if isinstance(answer, tuple) else Graph.from_permutation(answer)
            if graph.n != n:
                raise InputError(f"it returned {graph.n} vertices")
        except (InputError, HostError, TimeoutError) as fault:
            raise UserCodeError(f"{self.name} failed for n={n}, seed={seed}: {fault}") from None
        return graph


def late_imports_of(*functions: UserFunction | None) -> dict[str, str]:
    return {file: d for each in functions if each for file, d in each.late_imports().items()}
