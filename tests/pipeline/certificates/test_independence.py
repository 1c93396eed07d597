"""The verifier shares no code with the solvers, and its formulas agree with theirs."""

from fractions import Fraction
from itertools import combinations_with_replacement
from math import inf

import pytest

from pipeline.certificates import CERTIFIABLE
from pipeline.certificates.verifier.formulas import FORMULAS, quotient
from solvers.interval import Interval
from solvers.objectives import objective_named
from tests.test_architecture import imports, inside, trees

VERIFIER = "pipeline.certificates.verifier"


def test_it_imports_only_the_error_types_the_parser_and_the_file_helpers():
    modules = {module for module in trees() if inside(module, VERIFIER)} | {"pipeline.core.files"}
    imported = {name for module, name in imports() if module in modules and name in trees()}
    parser = {"solvers.expressions.syntax", "solvers.expressions.foreign"}
    assert imported - modules == {"solvers.errors", *parser}
    further = {name for module, name in imports() if module in parser and name in trees()}
    assert further - parser == {"solvers.errors", "solvers.names"}


@pytest.mark.parametrize("flag", CERTIFIABLE)
def test_its_formulas_are_the_solvers(flag):
    formula, objective = FORMULAS[flag], objective_named(flag)
    for omega in range(1, 40):
        assert (formula.bound and formula.bound(omega)) == objective.bound(omega)
    assert not formula.bound or formula.theorem == objective.theorem.name
    if run := objective.run:
        assert formula.subject == ("solver" if objective.scored else run.ties)
        assert formula.edmonds == (run.algorithm == "edmonds")
    for kept, optimum, m in combinations_with_replacement(range(6), 3):
        name, value = (run.name, kept) if run else ("lp", Fraction(optimum + m, 2))
        known = {"m": m, "optimum": optimum, name: value}
        theirs = objective.on({key: Interval.exactly(x) for key, x in known.items()}, omega=0)
        assert theirs == Interval.exactly(quotient(*formula.terms(m, optimum, value)) or inf)
