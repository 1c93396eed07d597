"""What a series found, in a few sentences. A formula is computed, and is never called proved."""

from collections.abc import Iterator
from fractions import Fraction

from dashboards.study import Study, span_text
from dashboards.words import counted


def limit_words(limit: str) -> str:
    return "grows without bound" if limit == "1/0" else f"has the limit {Fraction(limit)}"


def _formula(study: Study) -> Iterator[str]:
    found, members = study.series, study.summary
    along = " along some of the k" if len(set(found["limits"])) > 1 else ""
    yield f"On member k the ratio is {found['formula']} ({study.headline.label})."
    yield f"That formula {limit_words(found['limit'])}{along}."
    yield (
        f"It is {found['status']}, and says nothing certain of other k. It was fitted to "
        f"k = {span_text(found['fitted'])}, and held on the other {len(found['tested'])} members."
    )
    yield f"Edges: {found['edges']}."
    yield f"Kept by the solver: {found['kept']}."
    yield f"Kept by the better partition: {found['better']}."
    if unproven := len(members) - members["exact"].sum():
        yield (
            f"On {counted(int(unproven), 'member')} the better partition is not known to be "
            "optimal, so the ratio there is at least the formula's."
        )
    else:
        yield "The better partition is optimal on every one of these members."


def _members(study: Study) -> Iterator[str]:
    best = max(study.summary.iter_rows(named=True), key=lambda row: Fraction(row["ratio"]))
    yield "No formula with a limit above 1 survived the test on further members."
    yield (
        f"Of the {counted(len(study.summary), 'member')} of the best template, k = {best['k']} is "
        f"the worst, with a ratio of {'' if best['exact'] else 'at least '}"
        f"{Fraction(best['ratio'])} on {counted(best['n'], 'vertex', 'vertices')} "
        f"({study.headline.label})."
    )


def series_sentences(study: Study) -> Iterator[str]:
    yield from (_formula if study.series["formula"] else _members)(study)
    yield study.series["template"]
    if infinite := study.manifest.get("infinite"):
        yield f"On {infinite:.200} (graph6) the ratio is infinite, which no certificate can hold."
    if unanswered := study.manifest.get("unanswered"):
        graphs = counted(unanswered["count"], "graph")
        yield f"{study.solver} gave no answer within the limit on {graphs}."
