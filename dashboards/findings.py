"""What a study found, in a few sentences. Every value in them is an interval's own text."""

from collections.abc import Iterator
from math import inf

import polars as pl

from dashboards.algorithms import mixed_machines, standings, without_value
from dashboards.cells import Cell
from dashboards.claims import Verdict, verdicts
from dashboards.conditions import conditions, group_sentences, verdict_sentences
from dashboards.series import series_sentences
from dashboards.study import Metric, Study, span_text
from dashboards.words import counted, number, percent

_MOST_LISTED = 9


def _share(cell: Cell) -> str:
    """Of the instances whose ratio is above 1."""
    assert cell.sums
    return cell.sums.share_above_one.text(show=percent)


def _first_above_one(study: Study, metric: Metric) -> int | None:
    return next((cell.n for cell in study.largest(metric, "n") if cell.largest.exceeds(1)), None)


def _against_bound(study: Study) -> Iterator[str]:
    metric = study.headline
    if not (top := study.overall(metric)):
        return
    if not top.largest.exceeds(1):
        limit = "" if top.largest.proven else f", but its worst ratio is open: {top.largest}"
        yield f"No run of {metric.algorithm} was found to be worse than the optimum{limit}."
        return
    yield f"The worst ratio found for {metric.algorithm} is {top.largest}, first at {top.place}."
    cells = [cell for cell in study.largest(metric, "omega") if cell.omega > 2 and cell.bound]
    if attained := [cell for cell in cells if cell.attains_bound]:
        places = "; ".join(f"{cell.bound} at {cell.place}" for cell in attained)
        yield f"The proven bound is attained: {places}."
    elif cells:
        near = min(cells, key=lambda cell: cell.distance.high if cell.distance else inf)
        yield (
            f"The closest to the proven bound is {near.largest} against {near.bound}, "
            f"at {near.place}."
        )


def _misses(study: Study, algorithm: str) -> Iterator[str]:
    """How often each run of an algorithm that makes choices is not optimal."""
    runs = study.ratios_of(algorithm)
    worst, best = study.overall(runs["worst"]), study.overall(runs["best"])
    owner = algorithm + ("'" if algorithm.endswith("s") else "'s")
    if worst and best and worst.largest.exceeds(1):
        missed, default = _first_above_one(study, runs["best"]), runs.get("default")
        rest = f" (first at n = {missed})" if missed else ""
        if cell := default and study.overall(default):
            rest += f", and its default run on {_share(cell)}"
        yield (
            f"{owner} worst run misses the optimum on {_share(worst)} of the instances, "
            f"its best run on {_share(best)}{rest}."
        )
    if worst and worst.sums and (unproven := worst.sums.unproven):
        whose = "the" if algorithm == study.headline.algorithm else owner
        yield (
            f"A limit left {whose} worst run's ratio between bounds on {unproven:,} of the "
            "instances."
        )


def _mean(study: Study) -> Iterator[str]:
    if study.means.is_empty() or not study.spec["samples"]:
        return
    row = study.means.filter(metric=study.headline.name).row(-1, named=True)
    if row["ci_low"] is not None and (sums := study.largest(study.headline, "n")[-1].sums):
        yield (
            f"At n = {row['n']} the worst run's mean ratio is {sums.mean.text(3)} "
            f"(95% confidence: {row['ci_low']:.3f} to {row['ci_high']:.3f})."
        )


def _relaxation(study: Study, metric: Metric, top: Cell) -> str:
    if first := _first_above_one(study, metric):
        return (
            f"The LP exceeds the optimum on {_share(top)} of the instances, first at n = {first}; "
            f"its largest gap is {top.largest}, at {top.place}."
        )
    if top.largest.proven:
        return "The LP is exact on every instance."
    return "No LP gap was found, but one is not ruled out."


def _claim(study: Study, found: Verdict, several: bool) -> Iterator[str]:
    claim = f"claimed ratio {found.claim}{found.measure if study.kind == 'sweep' else ''}"
    claim += f" for {found.metric.algorithm}" if several else ""
    if first := next(iter(found.refutations), None):
        yield f"The {claim} is refuted by {first.largest} at {first.place}."
        if first.largest.low == inf:
            yield f"An infinite ratio has no certificate; the instance is {first.witness:.200}."
    elif study.manifest.get("infinite"):
        yield f"The {claim} is refuted by an infinite one."
    elif found.open_instances:
        instances = counted(found.open_instances, "instance")
        cause = "other seeds may" if study.repeats > 1 else "a limit left it open"
        yield f"The {claim} is undecided: none refutes it, but {cause} on {instances}."
    else:
        yield f"No counterexample to the {claim} was found."


def _matches(study: Study) -> Iterator[str]:
    if "matches" not in study.summary:
        return
    count, kind = int(study.summary["matches"].sum()), "minimal " if study.spec["minimal"] else ""
    what = f"{counted(count, f'{kind}match', f'{kind}matches')} of “{study.spec['where']}”"
    first = study.summary.filter(pl.col("matches") > 0)["n"].min()
    yield f"There {'is' if count == 1 else 'are'} {what}" + (
        f", first at n = {first!s}." if count else "."
    )
    if count > (cap := study.spec["max_matches"]):
        yield f"Only the first {cap:,} are stored: --max-matches raises that cap."
    if "undecided" in study.summary and (undecided := int(study.summary["undecided"].sum())):
        yield (
            f"A limit left the condition undecided on {counted(undecided, 'instance')}, "
            "kept apart from the matches."
        )
    yield from study.caveats


def _algorithms(study: Study) -> Iterator[str]:
    solvers = standings(study)
    ratios = [
        f"{solver.deleted.worst.largest} for {solver.name}"
        + (f" (bound {solver.deleted.bound})" if solver.deleted.bound else "")
        for solver in solvers
    ]
    if 0 < len(ratios) <= _MOST_LISTED:
        yield f"In edges deleted, the worst ratio is {'; '.join(ratios)}."
    if solvers and study.repeats > 1:
        yield (
            f"Each solver ran {study.repeats} times on each instance. For a seeded one, the worst "
            "of those runs is a lower bound on its worst run, and their mean is an estimate."
        )
    if mixed := mixed_machines([study]):
        yield mixed
    for solver in (solver for solver in solvers if solver.unfinished):
        instances = counted(solver.unfinished, "instance")
        yield f"{solver.name} gave no answer within the limit on {instances}."
    for name, count in without_value(study).items():
        yield f"{name} has no value on {counted(count, 'instance')}, where it is not defined."
    for solver in (
        solver for solver in solvers if "expected" in solver.kept.others and len(solvers) < 3
    ):
        worst, others = solver.kept.worst, solver.kept.others
        yield (
            f"In edges kept, the largest ratio of {solver.name} is {worst.largest} for its worst "
            f"run (at {worst.place}), {others['expected'].largest} in expectation, and "
            f"{others['best'].largest} for its best run."
        )
        yield from _misses(study, solver.name)
    if study.only_solver and not study.explored and (top := study.overall(study.only_solver)):
        share = solvers[0].kept.sums.share_above_one.text(show=percent) if solvers else _share(top)
        yield (
            f"{study.solver} misses the optimum on {share} of the instances; "
            f"its worst ratio is {top.largest}, at {top.place}."
        )


def _instances(study: Study) -> Iterator[str]:
    count, unproven = (int(study.summary[column].sum()) for column in ("count", "unproven"))
    sizes = span_text(sorted(set(study.summary["n"])))
    family = ", ".join(filter(None, [study.family, study.within]))
    instances = counted(count, "sampled instance" if study.spec["samples"] else "instance")
    proofs = counted(unproven, "optimum is", "optima are") + " unproven"
    yield (
        f"{instances} ({family}, n = {sizes}) {'was' if count == 1 else 'were'} solved, and "
        f"{proofs if unproven else 'every optimum is proven'}."
    )
    if unknown := int(study.summary.filter(pl.col("n") > 0, omega=0)["count"].sum()):
        yield (
            f"A limit left the clique number of {counted(unknown, 'instance')} unknown, so every "
            "cell of the same n allows for that."
        )


def _sweep(study: Study) -> Iterator[str]:
    yield from _instances(study)
    yield from _matches(study)
    yield from group_sentences(study)
    yield from _algorithms(study)
    yield from _against_bound(study)
    yield from _misses(study, study.headline.algorithm)
    yield from _mean(study)
    for metric in study.metrics.values():
        if metric.measure == "relaxed" and (top := study.overall(metric)):
            yield _relaxation(study, metric, top)
        elif not metric.measure and (top := study.overall(metric)):
            yield f"The largest {metric.label} is {top.largest}, at {top.place}."


def _search(study: Study) -> Iterator[str]:
    best = study.overall(study.headline)
    assert best
    among = " ".join(filter(None, [study.family, study.within]))
    if (claim := study.spec["claim"]) and not study.headline.claim and study.complete:
        found = study.manifest["refuted"]
        verdict = found and f"is false on {found['witness']:.200} (graph6), with n = {found['n']}"
        yield f"The claim “{claim}” {verdict or 'held on every graph that was tried'}."
    reached = (
        best.largest if best.largest.proven else f"a lower bound of {number(best.largest.low)}"
    )
    yield f"The search of {among} at {best.place} reached {reached} ({study.headline.label})."
    if infinite := study.manifest.get("infinite"):
        yield f"That is the largest finite ratio. On {infinite:.200} (graph6) it is infinite."
    elif futile := study.manifest.get("hopeless"):
        yield f"{futile[0].upper()}{futile[1:]}."
    if (zero := study.manifest.get("zero_denominator")) and zero != infinite:
        yield f"A denominator is 0 on {zero:.200} (graph6). As everywhere, 0/0 counts as 1."
    elif zero:
        yield "A denominator is 0 there."
    if not (infinite or best.largest.proven):
        others = "Larger values" if study.spec.get("maximise") else "Worse cases"
        yield f"{others} may exist: the maximum is {best.largest}."
    if study.is_frontier:
        yield from _frontier(study)
    elif best.largest.low in (best.extremal, best.bound):
        yield "No graph of this size and clique number is worse."
    elif best.largest.proven:
        yield "That is the proven limit for this family."
    yield from (f"CP-SAT has proven that {fact}." for fact in study.manifest.get("proven", ()))
    if unanswered := study.manifest.get("unanswered"):
        graphs = counted(unanswered["count"], "graph")
        yield f"{study.solver} gave no answer within the limit on {graphs}, which were skipped."


def _frontier(study: Study) -> Iterator[str]:
    cells = study.largest(study.headline, "n", "omega")
    short = [cell for cell in cells if not cell.largest.proven]
    yield f"{len(cells) - len(short):,} of {len(cells):,} cells are at their proven limit."
    if short:
        yield f"The smallest that is not is {short[0].place}, with {short[0].largest}."


def _extremal(study: Study) -> Iterator[str]:
    yield f"These are exact worst ratios over all graphs, for n = {span_text(study.spec['n'])}."
    yield from _against_bound(study)


def sentences(study: Study) -> list[str]:
    """What a sweep, a search or an extremal table found. The verdict on a claim comes first."""
    if study.records.is_empty():
        return ["It has no results yet." if not study.complete else "It has no instances."]
    kinds = {"sweep": _sweep, "search": _search, "extremal": _extremal, "series": series_sentences}
    found = kinds[study.kind](study)
    claims, several = verdicts(study), len(study.solver_ratios("kept")) > 1
    lines = [line for claim in conditions(study) for line in verdict_sentences(study, claim)]
    return [*lines, *(line for claim in claims for line in _claim(study, claim, several)), *found]


def findings(study: Study) -> str:
    """The sentences that open a report, as a paragraph. A study file has one for each step."""
    if study.kind != "study":
        return " ".join(sentences(study))
    paragraphs = [f"{step.name}: {findings(step)}" for step in study.steps]
    return "\n".join(paragraphs) or "It has no results yet."
