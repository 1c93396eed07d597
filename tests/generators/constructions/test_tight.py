from fractions import Fraction
from math import ceil, comb, lcm

import networkx as nx
import pytest

from generators.constructions import tight_graph, tight_graphs
from solvers.bounds import edmonds_bound
from solvers.errors import InputError
from solvers.partition import kept


@pytest.mark.parametrize("omega", range(3, 8))
def test_follows_the_papers_definition_for_any_m(omega):
    for m in range(omega, omega + 8):
        table = tight_graph(omega, m)
        columns = [part for part in table.run if len(part) > 2]
        left = omega * m
        for column in columns:
            assert len({v // omega for v in column}) == len(column) == ceil(left / m)
            left -= len(column)
        assert m < left <= 2 * m
        assert kept(table.run) == kept(columns) + left - m
        assert kept(table.rows) == m * comb(omega, 2)
        cliques = nx.find_cliques(table.graph.to_networkx())
        assert sorted(map(sorted, cliques)) == sorted(table.rows + columns)


@pytest.mark.parametrize("omega", range(3, 8))
def test_meets_both_bounds_when_every_size_divides_m(omega):
    table = tight_graph(omega, lcm(*range(3, omega + 1)))
    assert Fraction(kept(table.rows), kept(table.run)) == edmonds_bound(omega)
    assert table.graph.m - kept(table.run) == 2 * (table.graph.m - kept(table.rows))


def test_family_by_order():
    assert [table.graph.name for table in tight_graphs(48)] == ["G(3,16)", "G(4,12)", "G(6,8)"]
    assert tight_graphs(6) == tight_graphs(13) == []


@pytest.mark.parametrize(
    ("omega", "m", "cause"),
    [(2, 5, "omega 3"), (10**9, 10**9, "omega 3"), (4, 3, "m >= 4"), (3, 10**12, "limit is 5,000")],
)
def test_refusals(omega, m, cause):
    with pytest.raises(InputError, match=cause):
        tight_graph(omega, m)
