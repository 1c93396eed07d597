"""Random templates, and small changes to one."""

from collections.abc import Iterator, Sequence
from random import Random

from generators.periodic.template import KINDS, Link, Role, Template

MOST_REPEATED, MOST_SINGLE = 6, 4
_WEIGHTS = {0: (1,), 1: (1, 1, 2), 2: (4, 3, 1, 1.5, 0.5)}


def _any_link(roles: Sequence[Role], a: int, rng: Random) -> Link:
    b = rng.randrange(len(roles))
    repeated = bool(roles[a].step) + bool(roles[b].step)
    (kind,) = rng.choices(KINDS[repeated], _WEIGHTS[repeated])
    return Link(kind, *rng.sample((a, b), 2))


def random_template(rng: Random) -> Template:
    repeated, single = rng.choice([1, 2, 2, 3, 3, 4]), rng.choice([0, 0, 1, 2])
    roles = [Role(0)] * single + [Role(1, rng.random() < 0.15) for _ in range(repeated)]
    links = [_any_link(roles, r, rng) for r in range(len(roles)) for _ in range(rng.randint(1, 2))]
    return Template.of(roles, links)


def _arranged(template: Template, order: list[int]) -> Template:
    """With these roles only, in this order. One that is listed twice gets a twin."""
    places = list(enumerate(order))
    links = [
        Link(kind, a, b)
        for kind, old_a, old_b in template.links
        for a, was_a in places
        if was_a == old_a
        for b, was_b in places
        if was_b == old_b
    ]
    return Template.of([template.roles[r] for r in order], links)


def _with_link(template: Template, rng: Random) -> Template:
    roles = list(template.roles)
    return Template.of(roles, [*template.links, _any_link(roles, rng.randrange(len(roles)), rng)])


def _without_link(template: Template, rng: Random) -> Template:
    left = rng.sample(template.links, max(0, len(template.links) - 1))
    return Template.of(list(template.roles), left)


def _other_link(template: Template, rng: Random) -> Template:
    """A link changes its kind, or one of its ends."""
    if not template.links:
        return template
    roles, (old, *links) = list(template.roles), rng.sample(template.links, len(template.links))
    new = _any_link(roles, rng.choice([old.a, old.b]), rng)
    if rng.random() < 0.5:
        kinds = next(kinds for kinds in KINDS.values() if old.kind in kinds)
        new = Link(rng.choice(kinds), *rng.sample((old.a, old.b), 2))
    return Template.of(roles, [*links, new])


def _with_role(template: Template, rng: Random) -> Template:
    """A new role with a few links, anywhere in the order."""
    roles = [*template.roles, Role(rng.choice([0, 1, 1]))]
    links = [_any_link(roles, len(roles) - 1, rng) for _ in range(rng.randint(1, 3))]
    order = list(range(len(template.roles)))
    order.insert(rng.randint(0, len(order)), len(order))
    return _arranged(Template.of(roles, [*template.links, *links]), order)


def _with_twin(template: Template, rng: Random) -> Template:
    r = rng.randrange(len(template.roles))
    roles, links = _arranged(template, sorted([*range(len(template.roles)), r]))
    joined = [Link("same", r, r + 1), Link("edge", r, r + 1)] if rng.random() < 0.7 else []
    return Template.of(list(roles), [*links, *joined])


def _without_role(template: Template, rng: Random) -> Template:
    count = len(template.roles)
    return _arranged(template, sorted(rng.sample(range(count), count - 1)))


def _other_order(template: Template, rng: Random) -> Template:
    order = list(range(len(template.roles)))
    moved = order.pop(rng.randrange(len(order)))
    order.insert(rng.randint(0, len(order)), moved)
    return _arranged(template, order)


def _other_numbering(template: Template, rng: Random) -> Template:
    """A block is split or joined, or is numbered the other way."""
    roles, block = list(template.roles), rng.choice(template.blocks)
    if rng.random() < 0.6:
        r = rng.choice(block)
        roles[r] = Role(roles[r].step, not roles[r].apart)
    else:
        roles = [Role(-step if r in block else step, x) for r, (step, x) in enumerate(roles)]
    return Template.of(roles, list(template.links))


_MOVES = {
    _with_link: 7,
    _without_link: 4,
    _other_link: 4,
    _with_role: 1.5,
    _with_twin: 1,
    _without_role: 1,
    _other_order: 2,
    _other_numbering: 1,
}


def neighbour(template: Template, rng: Random) -> Template:
    """Another template, a move or two away."""
    most = max(MOST_REPEATED, template.unit)
    while True:
        other = template
        for move in rng.choices(list(_MOVES), list(_MOVES.values()), k=rng.choice([1, 1, 2])):
            other = move(other, rng) if other.unit else other
        single = len(other.roles) - other.unit
        if other != template and 1 <= other.unit <= most and single <= MOST_SINGLE:
            return other


def simpler(template: Template) -> Iterator[Template]:
    """The template without each role, without each link, and in the plainest numbering."""
    roles, links = list(template.roles), template.links
    for r in range(len(roles)):
        if template.unit > 1 or not roles[r].step:
            yield _arranged(template, [other for other in range(len(roles)) if other != r])
    for link in links:
        yield Template.of(roles, [other for other in links if other != link])
    if (plain := Template.of([Role(abs(role.step)) for role in roles], list(links))) != template:
        yield plain
