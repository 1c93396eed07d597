"""The walk against a black box: annealing over overlays, which spends its calls with care."""

from collections.abc import Generator, Sequence
from math import log
from random import Random

from pipeline.studies.search.attack import moves
from pipeline.studies.search.attack.overlay import Overlay, labels_of, parts_of
from pipeline.studies.search.candidate import Candidate
from pipeline.studies.search.rating import Proposal, admits, rate_each, terms_of
from pipeline.studies.search.trial import Trial
from pipeline.studies.search.walker import log_uniform
from solvers.search.overlays import edges_kept, improve

_SMALLEST_BATCH, _LARGEST_BATCH = 2, 8
_TRIES_A_PROPOSAL = 12
_ROUNDS, _THOROUGH_ROUNDS = 40, 2000
"""Of improving the rows: for every proposal, and for a graph that is the best so far."""
_DOUBT = 0.1
"""How often a move is tried although it loses if the solver takes the columns."""
_COOLING = 0.3
_COMPACT, _AT_AN_EDGE = 0.3, 0.7
"""How often a walk keeps to few vertices, and how often a move shuns the isolated ones."""

Rated = tuple[Overlay, Candidate]


def generator(trial: Trial) -> Random:
    """Python's is the quicker one for single numbers."""
    return Random(trial.seed())


def _rated(trial: Trial, overlay: Overlay, candidate: Candidate) -> Rated:
    """The overlay with the solver's run as its columns."""
    if trial.beats(candidate.ratio) and candidate.run:
        overlay.rows = labels_of(candidate.better, overlay.n)
        improve(overlay.adjacent, overlay.rows, _THOROUGH_ROUNDS, 0)
        proposal = Proposal(candidate.graph, parts_of(overlay.rows), overlay.choices)
        candidate = next(rate_each(trial.job, [proposal])) or candidate
    if candidate.run:
        overlay.columns = labels_of(candidate.run, overlay.n)
        overlay.rows = labels_of(candidate.better, overlay.n)
    overlay.choices = tuple(candidate.origin.get("choices", ()))
    return overlay, candidate


def evaluate(trial: Trial, overlays: Sequence[Overlay]) -> Generator[Candidate, None, list[Rated]]:
    """Rate graphs of the cell in one batch, yielding each candidate as it is counted."""
    proposals = [Proposal(each.graph, parts_of(each.rows), each.choices) for each in overlays]
    found = []
    for overlay, candidate in zip(overlays, rate_each(trial.job, proposals), strict=True):
        trial.spent += 1
        if candidate:
            found.append(_rated(trial, overlay, candidate))
            yield found[-1][1]
        if trial.halted:
            break
    return found


def best_start(trial: Trial, starts: Sequence[Overlay]) -> Generator[Candidate, None, Rated | None]:
    """The best of those that are in the cell."""
    spec, usable = trial.job.spec, []
    for start in starts:
        start.mend()
        if start.has_omega(spec.omega) and admits(trial.job, start.graph):
            improve(start.adjacent, start.rows, 4 * _ROUNDS, 0)
            usable.append(start)
    trial.spent += not usable
    rated = yield from evaluate(trial, usable)
    return max(rated, key=lambda pair: pair[1].ratio, default=None)


class Walk:
    """Each walk draws its own temperature and mix of moves, as none suits every solver.

    The score is the ratio with an `offset` in its denominator, which favours large graphs: else a
    walk soon shrinks to its best few vertices. Since those may be the worst case, some walks have
    no offset, and give edges to at `most` a few more vertices than their start does.
    """

    def __init__(self, trial: Trial, start: Rated, focus: moves.Moves | None = None) -> None:
        self._trial, self._rng = trial, generator(trial)
        self._overlay, self._candidate = start
        self._moves = self._mix(focus or {})
        self._heat = log_uniform(trial.rng, 0.05, 0.5)
        self._offset = log_uniform(trial.rng, 0.3, 6)
        self._acceptance, self._fall = 0.3, 0.0
        self._most = self._overlay.n
        if self._candidate.terms and trial.rng.random() < _COMPACT:
            self._offset, self._most = 1e-3, len(self._overlay.linked) + self._rng.randrange(4)

    def _mix(self, focus: moves.Moves) -> moves.Moves:
        kinds = [moves.ON_PARTS, moves.ON_EDGES, moves.ON_NUMBERS]
        kinds = [moves.ON_WORDS] if self._overlay.places is not None else kinds
        mix: moves.Moves = {}
        for kind in [*kinds, moves.ON_CHOICES] if self._overlay.choices else kinds:
            scale = log_uniform(self._trial.rng, 0.4, 2.5) * (6 if kind is focus else 1)
            mix |= {move: scale * weight for move, weight in kind.items()}
        return mix

    def _score(self, candidate: Candidate) -> float:
        top, bottom = candidate.terms or (candidate.ratio, 1)
        return top / (bottom + self._offset)

    def _unit(self) -> float:
        """What one more edge in the denominator costs, or for a bare value a usual step down."""
        if not self._candidate.terms:
            return self._fall
        bottom = self._candidate.terms[1]
        return max(abs(self._score(self._candidate)), 0.1) / (bottom + self._offset)

    def _promises(self, overlay: Overlay, needed: float) -> bool:
        """Whether it would be accepted if the solver took its columns."""
        if not self._candidate.terms:
            return True
        m, rows = int(overlay.adjacent.sum()) // 2, edges_kept(overlay.rows)
        top, bottom = terms_of(self._trial.job.spec, m, edges_kept(overlay.columns), rows)
        return top / (bottom + self._offset) >= needed or self._rng.random() < _DOUBT

    def _moved(self) -> Overlay:
        rng, overlay = self._rng, self._overlay.copy()
        count = 1 if rng.random() < 0.75 else 2
        v = rng.randrange(overlay.n)
        if self._candidate.terms and rng.random() < _AT_AN_EDGE:
            v = rng.choice(overlay.linked or [v])
        for move in rng.choices(list(self._moves), list(self._moves.values()), k=count):
            move(overlay, v, rng)
            v = v if rng.random() < 0.5 else rng.randrange(overlay.n)
        overlay.mend()
        return overlay

    def _proposal(self, needed: float) -> Overlay | None:
        """A neighbour in the cell that is worth a call."""
        job, current = self._trial.job, self._overlay
        restricted = job.spec.within or (job.solver and job.solver.built_in)
        for _ in range(_TRIES_A_PROPOSAL):
            overlay = self._moved()
            same = overlay.adjacent.tobytes() == current.adjacent.tobytes()
            if same and overlay.choices == current.choices:
                continue
            if len(overlay.linked) > self._most or not overlay.has_omega(job.spec.omega):
                continue
            improve(overlay.adjacent, overlay.rows, _ROUNDS, self._rng.getrandbits(30))
            if self._promises(overlay, needed) and (not restricted or admits(job, overlay.graph)):
                return overlay
        return None

    def run(self, evaluations: int) -> Generator[Candidate, None, None]:
        """A batch has about as many neighbours as it takes for one to be accepted."""
        trial, rng, first = self._trial, self._rng, self._trial.spent
        while trial.going and (done := (trial.spent - first) / evaluations) < 1:
            temperature = self._heat * self._unit() * _COOLING**done
            needed = self._score(self._candidate) + temperature * log(1 - rng.random())
            size = round(min(_LARGEST_BATCH, max(_SMALLEST_BATCH, 1 / self._acceptance)))
            batch = list(filter(None, (self._proposal(needed) for _ in range(size))))
            trial.spent += size - len(batch)
            rated = yield from evaluate(trial, batch)
            for _, candidate in rated:
                if (fall := self._score(self._candidate) - self._score(candidate)) > 0:
                    self._fall += (fall - self._fall) / (8 if fall < self._fall else 32)
            accepted = [pair for pair in rated if self._score(pair[1]) >= needed]
            self._acceptance += (len(accepted) / size - self._acceptance) / 16 + 1e-9
            if accepted:
                self._overlay, self._candidate = max(accepted, key=lambda p: self._score(p[1]))
