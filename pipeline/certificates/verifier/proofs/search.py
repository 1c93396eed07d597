"""Every clique of small slack, by branch and bound on colourings."""

from collections.abc import Iterator, Sequence
from math import comb

from pipeline.certificates.verifier.plain.bitsets import bitset, members
from pipeline.certificates.verifier.proofs.problem import Clique
from pipeline.certificates.verifier.proofs.tariff import Tariff


class Search:
    """The cliques whose slack is at most `most`. Vertices are renumbered, the cheapest first.

    A node of the search is a clique, the candidates that could join it, and the sizes at which it
    might still be cheap enough. Its bounds leave out what cuts would add, which is never negative.
    """

    def __init__(self, tariff: Tariff, most: int) -> None:
        self.tariff, self.most, problem = tariff, most, tariff.problem
        degree = {v: row.bit_count() for v, row in problem.adjacent.items()}
        self.order = sorted(degree, key=lambda v: (tariff.price[v], degree[v]))
        self.price = [tariff.price[v] for v in self.order]
        self.weight = [problem.weight[v] for v in self.order]
        problem.spend(5 * len(degree) + 2 * sum(degree.values()))
        place = {v: i for i, v in enumerate(self.order)}
        self.adjacent = [bitset(place[u] for u in members(problem.adjacent[v])) for v in self.order]
        self.unlinked = [~(row | 1 << v) for v, row in enumerate(self.adjacent)]

    def _spend(self, operations: int) -> None:
        self.tariff.problem.effort.spend_on(operations, len(self.order) + self.tariff.bits)

    def __iter__(self) -> Iterator[Clique]:
        """Each clique is found from its vertex of least degree."""
        earlier, every_size = 0, range(sum(self.weight) + 1)
        for root in sorted(range(len(self.order)), key=lambda v: -self.adjacent[v].bit_count()):
            yield from self._containing(root, earlier, every_size)
            earlier |= 1 << root

    def _containing(self, root: int, candidates: int, sizes: range) -> Iterator[Clique]:
        tariff = self.tariff
        stack: list[tuple[int, int, int, int, int, int, Sequence[int]]]
        stack = [(root, 0, 0, 0, 0, candidates, sizes)]
        while stack:
            v, clique, size, cost, odd, candidates, wanted = stack.pop()
            clique, size = clique | 1 << v, size + self.weight[v]
            cost += tariff.joining(self.order[v], odd)
            odd ^= tariff.odd_in[self.order[v]]
            candidates &= self.adjacent[v]
            if cost - tariff.scale * comb(size, 2) <= self.most:
                self._spend(10 + 3 * clique.bit_count())
                yield frozenset(self.order[u] for u in members(clique))
            while wanted and (wanted := self._cheap_sizes(size, cost, candidates, wanted)):
                wanted, v = self._uncovered_sizes(size, cost, candidates, wanted)
                if wanted:
                    stack.append((v, clique, size, cost, odd, candidates, wanted))
                    candidates ^= 1 << v

    def _take_class(self, left: dict[int, int], todo: int) -> tuple[int, int]:
        """Take the same amount from each of an independent set, chosen by falling price."""
        independent, free = [], todo
        while free:
            independent.append(v := free.bit_length() - 1)
            free &= self.unlinked[v]
        amount = min(map(left.__getitem__, independent))
        for v in independent:
            left[v] -= amount
            if not left[v]:
                todo ^= 1 << v
        self._spend(6 + 2 * len(independent))
        return amount, todo

    def _cheap_sizes(self, size: int, cost: int, todo: int, wanted: Sequence[int]) -> list[int]:
        """A clique has one vertex of a colour at most, and it costs no less than the first."""
        self._spend(12 + 2 * todo.bit_count())
        sizes, used = [], dict[int, int]()
        while todo and size < wanted[-1]:
            first = (todo & -todo).bit_length() - 1
            copies = self.weight[first] - used.get(first, 0)
            self._spend(2 * copies)
            for _ in range(copies):
                cost += self.price[first]
                size += 1
                if cost - self.tariff.scale * comb(size, 2) <= self.most and size >= wanted[0]:
                    sizes.append(size)
            free = todo
            while free:
                v = (free & -free).bit_length() - 1
                free &= self.unlinked[v]
                if self.weight[v] > (taken := used.get(v, 0) + copies):
                    used[v] = taken
                else:
                    todo ^= 1 << v
        return sizes

    def _uncovered_sizes(
        self, size: int, cost: int, candidates: int, wanted: list[int]
    ) -> tuple[list[int], int]:
        """The sizes that remain, and a vertex to branch on.

        Pay each vertex `wage` for joining. Independent sets cover what the vertices gain by that,
        and a clique meets each set once at most, which bounds its cost at every size.
        """
        scale, listed = self.tariff.scale, list(members(candidates))
        branch = listed[0]
        while wanted:
            self._spend(10 + 3 * len(listed) + 2 * len(wanted))
            wage = scale * (2 * wanted[-1] - 1) // 2
            room = [cost + wage * (k - size) - scale * comb(k, 2) - self.most for k in wanted]
            gain = {v: (wage - self.price[v]) * self.weight[v] for v in listed}
            todo, covered = bitset(v for v in listed if gain[v] > 0), 0
            while todo and covered < room[-1]:
                branch = todo.bit_length() - 1
                amount, todo = self._take_class(gain, todo)
                covered += amount
            if covered >= room[-1]:
                break
            wanted = [k for k, spare in zip(wanted, room, strict=True) if covered >= spare]
        return wanted, branch
