from fractions import Fraction

import pytest

from solvers.bounds import best_run_bound, edmonds_bound
from solvers.limits import proven_limit


@pytest.mark.parametrize(
    ("objective", "n", "omega", "graphs", "permutations"),
    [
        ("edmonds-worst", 50, 2, "1", "1"),
        ("edmonds-worst", 19, 5, "18/11", "18/11"),
        ("edmonds-worst", 10_000, 100, edmonds_bound(100), edmonds_bound(100)),
        ("edmonds-worst", 61, 60, "1", "1"),
        ("greedy-worst", 9, 1, "1", "1"),
        ("greedy-worst", 8, 3, "7/4", "7/4"),
        ("greedy-worst", 600, 2, "2", "2"),
        ("deletion-worst", 600, 2, "1", "1"),
        ("deletion-worst", 9, 3, "2", "2"),
        ("edmonds-best", 600, 3, "1", "1"),
        ("edmonds-best", 12, 4, "6/5", "1"),
        ("edmonds-best", 11, 5, "15/13", "15/13"),
        ("edmonds-best", 10_000, 100, best_run_bound(100), best_run_bound(100)),
        ("lp-gap", 7, 7, "1", "1"),
        ("lp-gap", 4, 2, "1", "1"),
        ("lp-gap", 5, 2, "5/4", "1"),
        ("lp-gap", 50, 3, "5/3", "1"),
        ("lp-gap", 8, 4, "20/11", "1"),
        ("lp-gap", 9, 4, "20/11", "7/6"),
        ("lp-gap", 99, 9, "120/61", "73/60"),
        ("lp-gap", 999, 101, "50500/25253", "5/4"),
    ],
)
def test_the_least_limit(objective, n, omega, graphs, permutations):
    limits = [proven_limit(objective, n, omega, ordered) for ordered in (False, True)]
    assert [limit.ratio for limit in limits] == [Fraction(graphs), Fraction(permutations)]
    assert all(limit.reason for limit in limits)


def test_only_the_papers_bound_is_called_the_papers():
    assert "paper" in proven_limit("edmonds-worst", 999, 5, False).reason
    assert "paper" not in proven_limit("edmonds-best", 999, 5, False).reason


def test_a_solver_has_no_limit_here():
    assert proven_limit("solver", 9, 3, False) is None
