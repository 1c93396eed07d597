"""Run an algorithm once for each sequence of its choices. Past a limit, sample the others."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from math import inf, prod
from random import Random
from typing import Any, NamedTuple, NoReturn

from solvers.choices.runs import Allowance, ChoiceError, Exploration, SpentError, Trace
from solvers.partition import Partition, kept

Choose = Callable[[Sequence[Any]], Any]
Play = Callable[[Choose], Partition]
"""One run of an algorithm, which asks its argument to choose."""

_FIRST_RUNS = _SAMPLES = 500
_OUT_OF_REACH = 1000
"""A sample's inverse probability is an unbiased estimate of the number of runs (Knuth). If their
mean is this many times the runs that the limit allows, the rest are not tried."""


class _Fork(NamedTuple):
    taken: int
    options: int
    description: object


class _Path:
    """The choices of one run: those at the known `forks`, and then first or random options."""

    def __init__(
        self, forks: list[_Fork], describe: Callable[[Any], object], rng: Random | None = None
    ) -> None:
        self.forks, self._describe, self._rng = forks, describe, rng
        self._depth, self._fault = 0, ""

    def _fail(self, fault: str) -> NoReturn:
        self._fault = self._fault or fault
        raise ChoiceError(self._fault)

    def choose(self, options: Sequence[Any]) -> Any:
        if not options:
            self._fail(f"choice {self._depth + 1} has an empty list of options")
        description = self._describe(options)
        if self._depth == len(self.forks):
            taken = self._rng.randrange(len(options)) if self._rng else 0
            self.forks.append(_Fork(taken, len(options), description))
        fork, self._depth = self.forks[self._depth], self._depth + 1
        if (fork.options, fork.description) != (len(options), description):
            self._fail(unrepeatable(f"choice {self._depth} had other options"))
        return options[fork.taken]

    def follow(self, play: Play) -> Trace:
        """The algorithm may have caught an error of ours, so that is raised again."""
        partition = play(self.choose)
        if self._fault or self._depth < len(self.forks):
            self._fail(unrepeatable("it made fewer choices"))
        return Trace(partition, kept(partition), tuple(fork.taken for fork in self.forks))


def unrepeatable(difference: str) -> str:
    return f"it is not repeatable: on a second run with the same choices, {difference}"


def replay(play: Play, choices: Sequence[int]) -> Partition:
    """The run that takes these options, and after them the first ones."""
    places = iter(choices)

    def choose(options: Sequence[Any]) -> Any:
        if not 0 <= (place := next(places, 0)) < len(options):
            raise ChoiceError(f"there is no option {place} among {len(options)}")
        return options[place]

    return play(choose)


def steer(play: Play, wishes: Sequence[int]) -> Trace:
    """As `replay`, but a place counts round the options, so that any wishes give a run."""
    places, taken = iter(wishes), list[int]()

    def choose(options: Sequence[Any]) -> Any:
        if not options:
            raise ChoiceError(f"choice {len(taken) + 1} has an empty list of options")
        taken.append(next(places, 0) % len(options))
        return options[taken[-1]]

    partition = play(choose)
    return Trace(partition, kept(partition), tuple(taken) or None)


class Tree:
    """The runs of `play` on a graph with `m` edges, in the order of their choices.

    `describe` turns a list of options into what must be equal whenever that choice comes again.
    """

    def __init__(
        self, play: Play, m: int, allowance: Allowance, describe: Callable[[Any], object] = len
    ) -> None:
        self._play, self._m, self._allowance, self._describe = play, m, allowance, describe
        self._next: list[_Fork] | None = []
        self._runs: dict[tuple[int, int], int] = {}  # By inverse probability and edges kept.
        self._sampled: dict[tuple[int, ...], tuple[int, int]] = {}
        self._extremes: list[Trace] = []
        self._share = 0.0

    def _run(self, path: _Path) -> tuple[int, int]:
        run = path.follow(self._play)
        default, worst, best = self._extremes or (run, run, run)
        worst = run if run.kept < worst.kept else worst
        self._extremes = [default, worst, run if run.kept > best.kept else best]
        self._share = self._allowance.spend(len(path.forks) or 1)
        return prod(fork.options for fork in path.forks), run.kept

    def advance(self, runs: float, share: float = 1) -> None:
        """Make up to so many further runs, until this share of the allowance is gone."""
        while self._next is not None and runs > 0 and self._share < share:
            path, runs = _Path(self._next[:], self._describe), runs - 1
            found = self._run(path)
            self._runs[found] = self._runs.get(found, 0) + 1
            forks = path.forks
            while forks and forks[-1].taken + 1 == forks[-1].options:
                forks.pop()
            if forks:
                forks[-1] = forks[-1]._replace(taken=forks[-1].taken + 1)
            self._next = forks or None

    def _sample(self, rng: Random) -> bool:
        """Make random runs, and say whether all runs may be within reach."""
        estimates: list[int] = []
        share = (1 + self._share) / 2
        while len(estimates) < _SAMPLES and self._share < share:
            path = _Path([], self._describe, rng)
            found = self._run(path)
            self._sampled[tuple(fork.taken for fork in path.forks)] = found
            estimates.append(min(found[0], 10**100))
        made = sum(self._runs.values()) + len(estimates)
        return sum(estimates) * self._share <= _OUT_OF_REACH * made * len(estimates)

    def explore(self, seed: int) -> Exploration | None:
        """None if not even one run ends within the allowance."""
        with suppress(SpentError):
            self.advance(_FIRST_RUNS, share=(3 * self._share + 1) / 4)
            if self._next is not None and self._sample(Random(seed)):
                self.advance(inf)
        if not self._extremes:
            return None
        if not self._extremes[0].choices:
            return Exploration.of_one(self._extremes[0])
        runs, (default, worst, best) = Counter(self._runs), self._extremes
        if self._next is not None:
            reached = tuple(fork.taken for fork in self._next)
            runs.update(found for choices, found in self._sampled.items() if choices >= reached)
        total = sum(Fraction(value * times, odds) for (odds, value), times in runs.items())
        unseen = 1 - sum(Fraction(times, odds) for (odds, _), times in runs.items())
        ends = (0, self._m) if unseen else (worst.kept, best.kept)
        return Exploration(default, worst, best, Fraction(total), Fraction(unseen), *ends)
