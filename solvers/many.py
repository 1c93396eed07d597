"""Many graphs on every core. Small graphs are solved mostly in Python, so this takes processes."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from multiprocessing.synchronize import Event

from solvers.graph import Graph
from solvers.result import Result

AHEAD, AHEAD_EDGES = 64, 10**6
"""Reading is ahead of the results by at most so many graphs, or edges, for each process."""

_stop: Event


def _start(stop: Event) -> None:
    """Ctrl-C reaches a process through `stop`, and it does not outlive its parent."""
    global _stop
    _stop = stop

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


def _solve(solve: Callable[..., Result], graph: Graph) -> Result | None:
    def heed(_: object) -> None:
        if _stop.is_set():
            raise KeyboardInterrupt

    return None if _stop.is_set() else solve(graph, workers=1, on_progress=heed)


class _Queue:
    def __init__(self, solve: Callable[..., Result], workers: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.solve, self.workers, self.stop = solve, workers, context.Event()
        self.pool = ProcessPoolExecutor(workers, context, _start, (self.stop,))
        self.waiting: deque[tuple[Graph, Future[Result | None]]] = deque()

    def add(self, graph: Graph) -> None:
        """A process that starts here inherits the mask, and so never sees Ctrl-C itself."""
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self.waiting.append((graph, self.pool.submit(_solve, self.solve, graph)))
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def full(self) -> bool:
        count, edges = len(self.waiting), sum(graph.m for graph, _ in self.waiting)
        heavy = count > self.workers and edges > AHEAD_EDGES * self.workers
        return heavy or count >= AHEAD * self.workers

    def results(self, drain: bool) -> Iterator[tuple[Graph, Result]]:
        while self.waiting and (drain or self.waiting[0][1].done() or self.full()):
            result = self.waiting[0][1].result()
            graph, _ = self.waiting.popleft()
            if result:
                yield graph, result


def solve_many(
    graphs: Iterator[Graph], solve: Callable[..., Result], workers: int
) -> Iterator[tuple[Graph, Result]]:
    """Results in order. Those before a bad graph, or begun before Ctrl-C, come before the error."""
    queue = _Queue(solve, workers)
    try:
        while True:
            try:
                graph = next(graphs, None)
            except Exception:
                yield from queue.results(drain=True)
                raise
            if graph is None:
                break
            queue.add(graph)
            yield from queue.results(drain=False)
        yield from queue.results(drain=True)
    except KeyboardInterrupt:
        queue.stop.set()
        yield from queue.results(drain=True)
        raise KeyboardInterrupt("interrupted: the results are the best so far") from None
    except BrokenExecutor:
        raise ChildProcessError(
            "a worker was killed, perhaps for memory: try --workers 1"
        ) from None
    finally:
        queue.stop.set()
        queue.pool.shutdown(cancel_futures=True)
