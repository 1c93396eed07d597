"""What a study found, in a few sentences."""

from collections.abc import Iterator

import polars as pl

from dashboards.charts.lp import gap_shares
from dashboards.records import Row, largest, of_metric, percent, ratio_words, size
from dashboards.study import Study, span_text
from dashboards.style import NAMES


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
    return "at least " * (not rows["exact"].all()) + percent(share)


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


def _sweep(study: Study) -> Iterator[str]:
    count, unproven = (int(study.summary[column].sum()) for column in ("count", "unproven"))
    sizes = span_text(sorted(set(study.summary["n"])))
    manner = "sampled " * bool(study.spec["samples"])
    proofs = f"{unproven:,} optima are unproven" if unproven else "every optimum is proven"
    yield f"{count:,} {manner}instances ({study.family}, n = {sizes}) were solved, and {proofs}."
    yield from _against_bound(study)
    if (top := _top(study, "edmonds_worst")) and top["value"] != "1/1":
        worst, default, best = (
            _suboptimal(study, f"edmonds{run}") for run in ("_worst", "", "_best")
        )
        last = "" if best == "at least 0%" else f", its best run on {best}"
        yield (
            f"Its worst run misses the optimum on {worst} of the instances{last}, and its default "
            f"run on {default}."
        )
    yield _lp(study)
    if top := _top(study, "solver"):
        yield (
            f"{study.spec['solver']} misses the optimum on {_suboptimal(study, 'solver')} of the "
            f"instances; its worst ratio is {ratio_words(top)}, at {_where(top)}."
        )


def _search(study: Study) -> Iterator[str]:
    best = study.records.row(0, named=True)
    yield (
        f"The search of {study.family} at {_where(best)} reached {ratio_words(best)} "
        f"({NAMES[best['metric']]})."
    )
    limit = best["extremal"] or best["bound"]
    if best["value"] == limit:
        yield "No graph of this size and clique number is worse."
    else:
        yield "Worse cases may exist" + (f", up to {limit}." if limit else ".")


def _extremal(study: Study) -> Iterator[str]:
    yield f"These are exact worst ratios over all graphs, for n = {span_text(study.spec['n'])}."
    yield from _against_bound(study)


def findings(study: Study) -> str:
    """The sentences that open a report."""
    if study.records.is_empty():
        return "It has no results yet."
    sentences = {"sweep": _sweep, "search": _search, "extremal": _extremal}[study.kind](study)
    return " ".join(sentences)
