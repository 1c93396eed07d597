"""The methods against a black box. They differ in where their walks start, and in their moves."""

from collections.abc import Callable, Iterator
from random import Random

from pipeline.studies.search.attack import moves, starts
from pipeline.studies.search.attack.enlarging import enlarged
from pipeline.studies.search.attack.numbering import padded, steered
from pipeline.studies.search.attack.overlay import Overlay
from pipeline.studies.search.attack.walking import Walk, best_start, generator
from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.methods.stepping import EXPLORING_COST
from pipeline.studies.search.rating import draw_instance, rate
from pipeline.studies.search.trial import Trial
from pipeline.studies.search.walker import log_uniform
from solvers.extremal import EXTREMAL_OBJECTIVES

_STARTS = 8
_NUMBERINGS = 12

Starts = Callable[[Trial, Random], list[Overlay]]


def _inherited(trial: Trial) -> list[Overlay]:
    """A smaller cell's graph with isolated vertices added, if it has the better ratio."""
    spec = trial.job.spec
    better = [e for e in trial.elites if e.omega == spec.omega and trial.beats(float(e.ratio))]
    best = sorted(better, key=lambda elite: elite.ratio)[-1:]
    return [padded(Overlay.rated_as(elite.candidate), spec.n) for elite in best]


def _walks(trial: Trial, draw: Starts, focus: moves.Moves | None = None) -> Iterator[Candidate]:
    """Walk from the best of a batch of starts. If none is in the cell, draw again."""
    rng = generator(trial)
    while trial.going:
        if start := (yield from best_start(trial, draw(trial, rng) + _inherited(trial))):
            yield from Walk(trial, start, focus).run(max(1, trial.budget - trial.spent))


def _core_size(trial: Trial) -> int:
    """How many vertices a start uses: often all, or else a smaller cell's."""
    spec = trial.job.spec
    if trial.rng.random() < 0.5:
        return spec.n
    return round(log_uniform(trial.rng, min(spec.n, spec.omega + 2), spec.n))


def _tables(trial: Trial, rng: Random) -> list[Overlay]:
    """The cell's extremal tables and a record; or, once a graph is known, any few of one kind."""
    spec = trial.job.spec
    if not trial.foothold or rng.random() < 0.35:
        found = [starts.extremal(spec, spec.n, name, rng) for name in EXTREMAL_OBJECTIVES]
        found.append(starts.any_record(spec, spec.n, rng))
    else:
        draw = rng.choice([starts.any_extremal, starts.any_table, starts.any_record])
        size = _core_size(trial)
        found = [draw(spec, size, rng) for _ in range(3)]
    tables = list(filter(None, found)) or [starts.any_overlay(spec, spec.n, rng)]
    if trial.foothold and rng.random() < 0.3:
        tables = [starts.repeated(table, spec.n) for table in tables]
    numberings = 4 if spec.permutations else _NUMBERINGS
    return [steered(table, spec.n, rng) for _ in range(numberings) for table in tables]


def _random_overlays(trial: Trial, rng: Random) -> list[Overlay]:
    spec, size = trial.job.spec, _core_size(trial)
    return [steered(starts.any_overlay(spec, size, rng), spec.n, rng) for _ in range(_STARTS)]


def _foothold(trial: Trial, rng: Random) -> list[Overlay]:
    if not trial.foothold or trial.spent:
        return _random_overlays(trial, rng)
    trial.goes_on = True
    return [Overlay.rated_as(trial.foothold.candidate)]


def _grown(trial: Trial, rng: Random) -> list[Overlay]:
    spec = trial.job.spec
    known = [*trial.elites, *filter(None, [trial.foothold])]
    if trial.spent > _STARTS or not (known := [elite for elite in known if elite.ratio > 1]):
        return _random_overlays(trial, rng)
    chosen = rng.choices(known, [float(elite.ratio) ** 4 * elite.n for elite in known], k=3)
    overlays = [Overlay.rated_as(elite.candidate) for elite in chosen]
    plain = [padded(overlay, spec.n) for overlay in overlays if overlay.n < spec.n]
    return plain + [enlarged(overlay, spec, rng) for overlay in overlays for _ in range(_STARTS)]


def tables(trial: Trial) -> Iterator[Candidate]:
    """From the extremal tables, other tables and the records, each under several numberings."""
    return _walks(trial, _tables, moves.ON_NUMBERS if trial.rng.random() < 0.5 else None)


def overlay(trial: Trial) -> Iterator[Candidate]:
    """From where an earlier attempt got to, or from random overlays."""
    return _walks(trial, _foothold if trial.rng.random() < 0.75 else _random_overlays)


def _scattered(trial: Trial, rng: Random) -> list[Overlay]:
    return [starts.any_graph(trial.job.spec, rng) for _ in range(_STARTS)]


def scatter(trial: Trial) -> Iterator[Candidate]:
    """From random graphs of any density, and from circulants. A user's family is only sampled."""
    if not trial.job.family:
        yield from _walks(trial, _scattered, moves.ON_EDGES)
    while trial.going:
        trial.spent += 1
        yield from filter(None, [rate(trial.job, draw_instance(trial.job, trial.rng))])


def growing(trial: Trial) -> Iterator[Candidate]:
    """From the best graphs so far, those of smaller cells too, with parts of them copied."""
    return _walks(trial, _grown)


def choices(trial: Trial) -> Iterator[Candidate]:
    """Mostly moves on the choices that the solver states, from the worst run that exploring finds.

    If it states none, its choices hide in the numbering, and the moves are mostly on that.
    """
    if not (trial.foothold and trial.foothold.origin.get("choices")):
        yield from _walks(trial, _foothold, moves.ON_NUMBERS)
        return
    trial.spent += 1
    if not (explored := rate(trial.job, trial.foothold.graph)):
        return
    trial.goes_on = True
    yield explored
    trial.spent += min(EXPLORING_COST, trial.budget // 2)
    yield from _walks(trial, lambda *_: [Overlay.rated_as(explored)], moves.ON_CHOICES)
