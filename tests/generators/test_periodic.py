"""Templates, their members, and the Python that is written for them."""

from random import Random

import networkx as nx
import pytest

from generators.periodic.moves import neighbour, random_template, simpler
from generators.periodic.template import KINDS, Link, Role, Template, copies_of
from generators.periodic.wording import python, words
from solvers.graph import Graph


def wandering(count):
    template = random_template(rng := Random(0))
    for _ in range(count):
        yield (template := neighbour(template, rng))


def test_the_written_function_builds_every_member():
    kinds, steps = set(), set()
    for template in list(wandering(1500))[::10]:
        exec(python(template), names := {})
        for k in 1, 2, 5:
            built, member = names["member"](k), template.member(k)
            assert list(built) == list(range(member.n)) == list(range(template.size(k)))
            assert list(map(list, built.edges)) == member.edges.tolist()
        kinds |= {link.kind for link in template.links}
        steps |= set(template.roles)
    assert kinds == {kind for own in KINDS.values() for kind in own} and len(steps) == 5


def test_a_clique_with_shifted_pendants():
    template = Template.of([Role(1), Role(1)], [Link("others", 0, 0), Link("cycle", 0, 1)])
    assert template.member(3).edges.tolist() == [[0, 2], [0, 3], [0, 4], [1, 4], [2, 4], [2, 5]]
    assert words(template) == (
        "Member k has 2k vertices, in this order: a[i], b[i] for i = 0..k-1. "
        "Edges: a[i] ~ b[i+1 mod k]; the a[i] form a clique."
    )


@pytest.mark.parametrize("kind", ["next", "cycle", "later"])
def test_a_link_that_adds_no_edge_is_dropped(kind):
    roles, others = [Role(1), Role(1)], Link("others", 0, 1)
    assert Template.of(roles, [others, Link(kind, 1, 0)]).links == (others,)
    assert Template(tuple(roles), (others, Link(kind, 1, 0))).member(5).m == 20


def test_simplifying_comes_to_an_end():
    for template in wandering(50):
        assert all(other != template and other.unit for other in simpler(template))


def test_copies_are_disjoint():
    member = copies_of(Graph.from_networkx(nx.petersen_graph())).member(3).to_networkx()
    assert nx.is_isomorphic(member, nx.disjoint_union_all([nx.petersen_graph()] * 3))
