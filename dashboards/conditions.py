"""The verdicts on a sweep's claims that are conditions, and its worst ratios by group."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from dashboards.cells import Group
from dashboards.study import Metric, Row, Study, span_text
from dashboards.table import Linked, Table
from dashboards.words import counted

_LONGEST_QUOTED = 60


class Condition(NamedTuple):
    """A claim's `text`, and its rows of `claims`."""

    text: str
    rows: pl.DataFrame

    def total(self, outcome: str) -> int:
        return int(self.rows[outcome].sum())

    @property
    def counterexample(self) -> Row | None:
        """The row of the one with the fewest vertices, and then edges."""
        refuted = self.rows.filter(pl.col("refuted") > 0).sort("n", "counterexample_m", "omega")
        return refuted.row(0, named=True) if len(refuted) else None


def conditions(study: Study) -> list[Condition]:
    groups = study.claims.group_by("claim", maintain_order=True) if len(study.claims) else ()
    return [Condition(str(text), rows) for (text,), rows in groups]


def _instance(row: Row, column: str) -> str:
    text, place = row[column], f"n = {row['n']}, ω = {row['omega'] or '?'}"
    return f"{text} ({place})" if len(text) <= _LONGEST_QUOTED else f"a graph with {place}"


def scope(study: Study) -> str:
    """Which instances a sweep has, such as "graphs, chordal, n = 1..7, ω ≤ 3"."""
    spec, sizes = study.spec, span_text(sorted(set(study.summary["n"])))
    words = [study.family, "sampled" if spec["samples"] else "", study.within, f"n = {sizes}"]
    words += [
        f"ω {sign} {spec[key]}" for sign, key in (("=", "omega"), ("≤", "max_omega")) if spec[key]
    ]
    return ", ".join(filter(None, words))


def _tightness(claim: Condition) -> Iterator[str]:
    """Graphs with no edge make most inequalities tight, so another example comes first."""
    tight = claim.rows.filter(pl.col("tight") > 0)
    if not len(tight):
        if "<=" in claim.text or ">=" in claim.text:
            yield "It is tight on none."
    elif len(linked := tight.filter(pl.col("omega") != 1, pl.col("n") > 0)):
        sizes, omegas = (span_text(sorted(set(tight[key]))) for key in ("n", "omega"))
        yield (
            f"It is tight on {claim.total('tight'):,} of them, with n = {sizes} and ω = {omegas}; "
            f"the smallest with an edge is {_instance(linked.row(0, named=True), 'tight_example')}."
        )
    else:
        yield "It is tight only on graphs with no edge."


def verdict_sentences(study: Study, claim: Condition) -> Iterator[str]:
    count, holds, start = claim.total("count"), claim.total("holds"), f"The claim “{claim.text}”"
    every = f"{counted(count, 'instance')} ({scope(study)})"
    if smallest := claim.counterexample:
        yield (
            f"{start} is false on {claim.total('refuted'):,} of {every}. The smallest "
            f"counterexample is {_instance(smallest, 'counterexample')}."
        )
    elif holds == count:
        ending = "." if study.complete else " so far."
        yield f"{start} holds on {'all' if count > 1 else 'the'} {every}{ending}"
    elif claim.total("undecided"):
        yield f"{start} is undecided: it holds on {holds:,} of {every}, and none refutes it."
    else:
        yield f"{start} holds on {holds:,} of {every}, and none refutes it."
    if undecided := claim.total("undecided"):
        yield f"A limit left it undecided on {counted(undecided, 'instance')}."
    if absent := claim.total("no_value"):
        yield f"It has no value on {counted(absent, 'instance')}."
    if holds and not smallest:
        yield from _tightness(claim)


def group_label(group: Group) -> str:
    return "no value" if group.label is None else group.label


def grouped_metrics(study: Study) -> list[Metric]:
    """Those that views of `--by` show: the solvers' ratios first, if there are any."""
    present = {name for group in study.groups for name in group.cells}
    own = [metric for metric in study.metrics.values() if metric.name in present]
    shown = [metric for metric in own if metric.scored or metric.ties != "default"]
    return sorted(shown, key=lambda metric: not metric.scored)


def group_table(study: Study) -> Table:
    """A row for each value of `--by`, with each metric's maximum."""
    by, metrics, rows = f"by {study.spec.get('by')}", grouped_metrics(study), []
    for group in study.groups:
        row: Row = {by: group_label(group), "instances": f"{group.count:,}"}
        for metric in metrics:
            cell = group.cells.get(metric.name)
            row[metric.heading or metric.label] = Linked.of(cell) if cell else ""
        rows.append(row)
    return Table.of("by", f"Largest ratios {by}", "by.csv has these with their witnesses.", rows)


EXAMPLES = {"refuted": "counterexample", "tight": "tight_example", "undecided": "undecided_example"}
"""By outcome, the column of its smallest instance."""


def claim_link(study: Study, number: int, outcome: str, row: Row) -> str:
    return study.link(f"claim{number}", outcome, f"n{row['n']}", f"omega{row['omega']}")


def claim_table(study: Study) -> Table:
    """A row for each claim and cell. Outcomes that never occur are left out."""
    rows = []
    for number, claim in enumerate(conditions(study), 1):
        for own in claim.rows.iter_rows(named=True):
            row = {"claim": claim.text, "n": own["n"], "ω": own["omega"] or "?"}
            for key in ("count", "holds", *EXAMPLES, "no_value"):
                link = claim_link(study, number, key, own) if key in EXAMPLES and own[key] else ""
                if key == "holds" or study.claims[key].sum():
                    row[key.replace("_", " ")] = Linked(f"{own[key]:,}", link)
            rows.append(row)
    caption = "How many instances have each outcome. A count opens the one with the fewest edges."
    return Table.of("claims", "Claims at each n and ω", caption, rows)


def group_sentences(study: Study) -> Iterator[str]:
    for metric in grouped_metrics(study)[:1]:
        own = [group for group in study.groups if metric.name in group.cells]
        top, by = max(own, key=lambda group: group.cells[metric.name].largest.low), study.spec["by"]
        yield (
            f"“{by}” takes {counted(len(study.groups), 'value')}. The largest ratio "
            f"({metric.label}) is {top.cells[metric.name].largest}, first at {group_label(top)}."
        )
    if unplaced := sum(g.count for g in study.groups if g.ends and not g.ends.proven):
        yield (
            f"A limit left that value open on {counted(unplaced, 'instance')}. They have rows of "
            "their own, and the other rows allow for them."
        )
