"""What a study found, in a few sentences."""

from collections.abc import Iterator

import polars as pl

from dashboards.algorithms import solver_columns, worst
from dashboards.records import (
    Row,
    gap_shares,
    largest,
    of_metric,
    percent,
    ratio_words,
    refutations,
    size,
)
from dashboards.study import Study, span_text
from dashboards.words import metric_name


def _where(record: Row) -> str:
    return f"n = {record['n']}, ω = {record['omega']}"


def _top(study: Study, metric: str) -> Row | None:
    return next(largest(of_metric(study, metric)).iter_rows(named=True), None)


def _against_bound(study: Study) -> Iterator[str]:
    cells = largest(of_metric(study, "edmonds_worst").filter(pl.col("omega") > 2), "omega")
    if (top := _top(study, "edmonds_worst")) is None:
        return
    if top["value"] == "1/1":
        yield "No run of Greedy Edmonds was found to be worse than the optimum."
        return
    yield f"The worst ratio found for Greedy Edmonds is {ratio_words(top)}, first at {_where(top)}."
    rows = list(cells.iter_rows(named=True))
    if attained := [row for row in rows if row["value"] == row["bound"]]:
        places = "; ".join(f"{row['bound']} at {_where(row)}" for row in attained)
        yield f"The proven bound is attained: {places}."
    elif rows:
        near = min(rows, key=lambda row: size(row["bound"]) - size(row["value"]))
        yield (
            f"The closest to the proven bound is {ratio_words(near)} against {near['bound']}, "
            f"at {_where(near)}."
        )


def _suboptimal(study: Study, metric: str) -> str:
    rows = study.histogram.filter(metric=metric)
    count = pl.col("count")
    share = rows.select(count.filter(pl.col("value") != "1/1").sum() / count.sum()).item()
    return "at least " * (share < 1 and not rows["exact"].all()) + percent(share)


def _mean(study: Study) -> Iterator[str]:
    if study.means.is_empty():
        return
    row = study.means.filter(metric="edmonds_worst").row(-1, named=True)
    if unproven := int(study.summary["worst_run_unproven"].sum()):
        yield f"A limit left the worst run's ratio between bounds on {unproven:,} of the instances."
    if row["ci_low"] is not None:
        low, high = (f"{row[end]:.3f}" for end in ("mean_at_least", "mean_at_most"))
        yield (
            f"At n = {row['n']} the worst run's mean ratio is "
            f"{f'between {low} and {high}' if row['unproven'] else low} "
            f"(95% confidence: {row['ci_low']:.3f} to {row['ci_high']:.3f})."
        )


def _lp(study: Study) -> str:
    shares, top = gap_shares(study), _top(study, "lp_gap")
    if not (top and shares["gaps"].sum()):
        proven = shares["exact"].all()
        return "The LP is exact on every instance." if proven else "No LP gap was found."
    first = shares.filter(pl.col("gaps") > 0)["n"][0]
    return (
        f"The LP exceeds the optimum on {_suboptimal(study, 'lp_gap')} of the instances, first at "
        f"n = {first}; its largest gap is {ratio_words(top)}, at {_where(top)}."
    )


def _claim(study: Study) -> Iterator[str]:
    if not (claim := study.spec.get("claim")):
        return
    first = next(refutations(study).iter_rows(named=True), None)
    claim = claim.removesuffix("/1")
    if first is None and study.manifest.get("infinite"):
        yield f"The claimed ratio {claim} is refuted by an infinite one."
        return
    if first is None:
        yield f"No counterexample to the claimed ratio {claim} was found."
        return
    yield f"The claimed ratio {claim} is refuted by {ratio_words(first)} at {_where(first)}."
    if first["value"] == "1/0":
        yield f"An infinite ratio has no certificate; the instance is {first['witness']:.200}."


def _matches(study: Study) -> Iterator[str]:
    if "matches" not in study.summary:
        return
    count, rows = int(study.summary["matches"].sum()), study.matches
    what = (
        f"{'minimal ' * study.spec['minimal']}match{'es' * (count != 1)} of “{study.spec['where']}”"
    )
    first = study.summary.filter(pl.col("matches") > 0)["n"].min()
    yield f"There {'is' if count == 1 else 'are'} {count:,} {what}" + (
        f", first at n = {first!s}." if count else "."
    )
    if len(rows) < count:
        yield f"Only the first {len(rows):,} are stored: --max-matches raises that cap."
    if unsettled := int(study.summary["worst_run_unproven"].sum()):
        yield f"On {unsettled:,} instances the condition was tried on bounds that a limit left."


def _algorithms(study: Study) -> Iterator[str]:
    names = solver_columns(study)
    records = {name: record for name in names if (record := worst(study, name, "deletion"))}
    if records:
        ratios = (
            f"{ratio_words(record)} for {name}"
            + (f" (bound {record['bound'].removesuffix('/1')})" if record["bound"] else "")
            for name, record in records.items()
        )
        yield f"In edges deleted, the worst ratio is {', '.join(ratios)}."


def _sweep(study: Study) -> Iterator[str]:
    count, unproven = (int(study.summary[column].sum()) for column in ("count", "unproven"))
    sizes = span_text(sorted(set(study.summary["n"])))
    family = ", ".join(filter(None, [study.family, study.within]))
    manner = "sampled " * bool(study.spec["samples"])
    proofs = f"{unproven:,} optima are unproven" if unproven else "every optimum is proven"
    noun, verb = ("instance", "was") if count == 1 else ("instances", "were")
    yield f"{count:,} {manner}{noun} ({family}, n = {sizes}) {verb} solved, and {proofs}."
    yield from _matches(study)
    yield from _algorithms(study)
    if top := _top(study, "solver"):
        yield (
            f"{study.solver} misses the optimum on {_suboptimal(study, 'solver')} of the "
            f"instances; its worst ratio is {ratio_words(top)}, at {_where(top)}."
        )
    yield from _against_bound(study)
    if (top := _top(study, "edmonds_worst")) and top["value"] != "1/1":
        bad, default, best = (
            _suboptimal(study, f"edmonds{run}") for run in ("_worst", "", "_best")
        )
        missed = of_metric(study, "edmonds_best").filter(pl.col("value") != "1/1")["n"].min()
        last = "" if best == "at least 0%" else f", its best run on {best}"
        last += f" (first at n = {missed!s})" if missed else ""
        yield (
            f"Greedy Edmonds' worst run misses the optimum on {bad} of the instances{last}, and "
            f"its default run on {default}."
        )
    yield from _mean(study)
    yield _lp(study)


def _search(study: Study) -> Iterator[str]:
    best = largest(study.records).row(0, named=True)
    among = " ".join(filter(None, [study.family, study.within]))
    yield (
        f"The search of {among} at {_where(best)} reached {ratio_words(best)} "
        f"({metric_name(best['metric'], study.solver)})."
    )
    if infinite := study.manifest.get("infinite"):
        yield f"That is the largest finite ratio. On {infinite:.200} (graph6) it is infinite."
        return
    if hopeless := study.manifest.get("hopeless"):
        yield f"{hopeless[0].upper()}{hopeless[1:]}."
    elif study.is_frontier:
        yield from _frontier(study)
    else:
        yield _room_left(study, best)
    yield from (f"CP-SAT has proven that {fact}." for fact in study.manifest.get("proven", ()))


def _room_left(study: Study, best: Row) -> str:
    """Older summaries have no `limit`."""
    general = best["extremal"] or best["bound"]
    limit = study.summary["limit"][0] if "limit" in study.summary else general
    if best["value"] == general:
        return "No graph of this size and clique number is worse."
    if best["value"] == limit:
        return "That is the proven limit for this family."
    return "Worse cases may exist" + (f", up to {limit}." if limit else ".")


def _frontier(study: Study) -> Iterator[str]:
    cells = study.summary
    short = cells.filter(pl.col("ratio").ne_missing(pl.col("limit")))
    yield f"{len(cells) - len(short):,} of {len(cells):,} cells are at their proven limit."
    if len(short):
        first = short.sort("n", "omega").row(0, named=True)
        room = f", against {first['limit']}" if first["limit"] else ""
        yield f"The smallest that is not is {_where(first)}, with {first['ratio']}{room}."


def _extremal(study: Study) -> Iterator[str]:
    yield f"These are exact worst ratios over all graphs, for n = {span_text(study.spec['n'])}."
    yield from _against_bound(study)


def sentences(study: Study) -> list[str]:
    """What a sweep, a search or an extremal table found. The verdict on a claim comes first."""
    if study.records.is_empty():
        return ["It has no results yet." if not study.complete else "It has no instances."]
    found = {"sweep": _sweep, "search": _search, "extremal": _extremal}[study.kind](study)
    return [*_claim(study), *found]


def findings(study: Study) -> str:
    """The sentences that open a report, as a paragraph. A study file has one for each step."""
    if study.kind != "study":
        return " ".join(sentences(study))
    paragraphs = [f"{step.name}: {findings(step)}" for step in study.steps]
    return "\n".join(paragraphs) or "It has no results yet."
