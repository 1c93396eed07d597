"""The language, against Polars on exact values, and against every case of open ones."""

import random
from fractions import Fraction
from itertools import product
from math import inf

import polars as pl
import pytest

from pipeline.certificates.verifier.expressions.evaluation import value_of
from solvers.errors import InputError
from solvers.expressions.expression import Column, Expression, Wanted
from solvers.expressions.operations import Unanswered, is_true
from solvers.interval import Interval

COLUMNS = dict.fromkeys("abc", Column("whole")) | {"x": Column("number"), "text": Column("text")}
COLUMNS |= {"mine": Column("any", 3), "hard": Column("whole", 2), "easy": Column("whole", 1)}


def evaluated(text, /, **values):
    expression = Expression.parse(text, COLUMNS)
    while type(found := expression.on(values)) is Wanted and not isinstance(found.leaf, str):
        (values[found.leaf],) = found.leaf.on([[values[name] for name in found.leaf.names]])
    return found


def number(rng, depth, more=()):
    if not depth or rng.random() < 0.2:
        return rng.choice(["a", "b", "c", "a", "b", "2", "-3", "0"])
    p, q = (number(rng, depth - 1, more) for _ in "pq")
    forms = [f"({p} + {q})", f"({p} - {q})", f"({p} * {q})", f"({p} % {q})", f"({p} // {q})"]
    forms += [f"abs({p})", f"greatest({p}, {q})", f"least({p}, {q})", f"pow({p}, 2)"]
    forms += [f"(CASE WHEN {condition(rng, depth - 1, more)} THEN {p} ELSE {q} END)"]
    return rng.choice(forms + [form.format(p, q) for form in more])


def condition(rng, depth, more=()):
    p, q = (number(rng, depth, more) for _ in "pq")
    if depth and rng.random() < 0.5:
        p, q = (condition(rng, depth - 1, more) for _ in "pq")
        return rng.choice([f"({p} AND {q})", f"({p} OR {q})", f"(NOT {p})"])
    signs = [f"(a + {p} {sign} {q})" for sign in ("<", "<=", ">", ">=", "=", "<>")]
    return rng.choice([*signs, f"(b BETWEEN {p} AND {q})", f"(c + {p} IN (0, 1, 4))"])


def test_on_integers_it_means_what_polars_does():
    rng, rows = random.Random(0), list(product((-2, 0, 3), (0, 1, 5), (-1, 2, None)))
    table, seen = pl.DataFrame(rows, dict.fromkeys("abc", pl.Int64), orient="row"), set()
    for _ in range(150):
        text = condition(rng, 2)
        expression = Expression.parse(text, COLUMNS)
        found = [expression.on(dict(zip("abc", row, strict=True))) for row in rows]
        assert found == table.select(pl.sql_expr(text)).to_series().to_list(), text
        seen.update(found)
    assert seen == {True, False, None}


EXACT = ("({} / {})", "({} / {})", "floor({} / {})", "ceil({} * 0.3 + {})", "pow({}, -1)")


def test_the_verifier_evaluates_alike():
    rng = random.Random(1)
    for _ in range(300):
        expression = Expression.parse(f"b + {number(rng, 3, EXACT)}", COLUMNS)
        values = {name: rng.choice([0, 1, -2, Fraction(5, 2), inf, None, 0.1]) for name in "abc"}
        assert expression.on(values) == value_of(expression.tree, values), (expression.text, values)


@pytest.mark.parametrize("kind", ["whole", "number"])
def test_a_verdict_on_intervals_is_that_of_every_case(kind):
    """Where whole numbers are tried, it is undecided only if the cases differ."""
    rng, seen, columns = random.Random(2), set(), dict.fromkeys("abc", Column(kind))
    for _ in range(250):
        expression = Expression.parse(condition(rng, 2, EXACT), columns)
        ends = {name: (low := rng.randint(-2, 4), low + rng.randint(0, 2)) for name in "abc"}
        cases = product(*(range(low, high + 1) for low, high in ends.values()))
        answers = {bool(expression.on(dict(zip("abc", case, strict=True)))) for case in cases}
        seen.add(verdict := is_true(expression.on({k: Interval(*e) for k, e in ends.items()})))
        wanted = answers.pop() if len(answers) == 1 else None
        assert verdict == wanted or (verdict is None and kind == "number"), (expression.text, ends)
    assert seen == {True, False, None}


@pytest.mark.parametrize(
    ("text", "values", "value"),
    [
        ("3 * x = a", {"x": Fraction(49, 3), "a": 49}, True),
        ("x / 49 * 49 = 1", {"x": 1}, True),
        ("x = 0.1 + 0.2", {"x": Fraction(3, 10)}, True),
        ("x > 1.3333333333333333", {"x": Fraction(4, 3)}, True),
        ("a / b", {"a": 0, "b": 0}, 1),
        ("a / b", {"a": 3, "b": 0}, inf),
        ("mine = 0.1", {"mine": 0.1}, True),
        ("mine < inf", {"mine": inf}, False),
        ("mine AND NOT mine", {"mine": 2}, False),
        ("round(x, 2) = 2.33", {"x": Fraction(7, 3)}, True),
        ("sqrt(a / b) = 1", {"a": 0, "b": 0}, True),
        ("(a & 1) = 1", {"a": 5}, True),
        ("text LIKE 'D%' AND a > 1", {"text": "Dhc", "a": 2}, True),
        ("text IN ('a', 'b')", {"text": "b"}, True),
        ("NOT (text = 'a')", {"text": None}, None),
        ("a IS NULL", {"a": Unanswered(0, 9)}, True),
        ("a IS NULL OR a > 9", {"a": Interval(0, 9)}, False),
        ("a % 2 = 0", {"a": Interval(0, 10**9)}, Interval(0, 1)),
        ("2 * a = 43", {"a": Interval(20, 23)}, False),
    ],
)
def test_values(text, values, value):
    assert evaluated(text, **values) == value


def test_it_asks_for_the_cheapest_that_can_matter():
    text = "(mine > 1 AND hard > 1 AND easy > 1) OR (a = 0 AND mine < 0)"
    assert evaluated(text, a=1).leaf == "easy"
    assert evaluated(text, a=1, easy=2).leaf == "hard"
    assert evaluated(text, a=1, easy=0) is False
    assert evaluated(text, a=0, easy=0).leaf == "mine"
    assert evaluated("CASE WHEN mine THEN easy ELSE 0 END").leaf == "mine"


def test_a_claim_is_tight_in_its_conclusion_only():
    claim = Expression.parse("a >= 4 OR b <= c", COLUMNS)
    assert [claim.strict.on({"a": a, "b": 2, "c": 2}) for a in (3, 4)] == [False, True]
    assert [claim.excess.on({"a": a, "b": 5, "c": 2}) for a in (3, 4)] == [3, None]
    assert Expression.parse("b < c", COLUMNS).strict is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hardd > 1", "did you mean 'hard'"),
        ("a ^ 2 > 1", "pow"),
        ("max(a, b) > 1", "greatest"),
        ("1 < a < 3", "chains"),
        ("a > avg(a)", "no aggregate"),
        ("a > count(*)", "no aggregate"),
        ("1 < 2", "names no column"),
        ("nope(a) > 1", "nope"),
        ("text + 1 > 1", ""),
        ("(" * 400 + "a" + ")" * 400, ""),
    ],
)
def test_a_fault_is_one_line(text, cause):
    with pytest.raises(InputError, match=f"^.*{cause}.*$"):
        evaluated(text, a=1)
