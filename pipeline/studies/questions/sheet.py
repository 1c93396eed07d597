"""Instances as the rows of a table whose cells are computed when an expression needs them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from pipeline.execution.invariants import Fault
from pipeline.execution.user_code import UserCodeError
from pipeline.storage.groups import QuestionError
from pipeline.studies.questions.coded import Coded, distinct
from pipeline.studies.questions.vocabulary import TEXTS, Vocabulary
from solvers.budget import Budget
from solvers.expressions.expression import Expression, Leaf, Wanted
from solvers.expressions.foreign import Foreign
from solvers.expressions.operations import ANYTHING, UNDECIDED, settled
from solvers.graph import Graph, Ints
from solvers.interval import Interval
from solvers.quantities import FREE, QUANTITIES, Quantity
from solvers.small import LIMIT


class Sheet(ABC):
    """Each cell is computed at most once. A subclass has the graphs, and what solvers find."""

    def __init__(self, vocabulary: Vocabulary, n: Ints) -> None:
        self.vocabulary, self.n, self.rows = vocabulary, n, np.arange(len(n))
        self._columns: dict[Leaf, tuple[Ints, list[Any]]] = {}

    @abstractmethod
    def graph(self, row: int) -> Graph: ...

    @abstractmethod
    def solved(self, name: str, rows: Ints) -> Coded:
        """A column that comes from the study's own solvers, or from the user's."""

    def masks(self, rows: Ints) -> Sequence[Sequence[int]] | Ints:
        """The neighbour bitsets of these graphs."""
        return [self.graph(row).masks for row in rows.tolist()]

    def unlike(self, rows: Ints) -> tuple[Ints, Ints]:
        """One row for each graph up to numbering, if that is known, and its place for each row."""
        return rows, np.arange(len(rows))

    def _one(self, quantity: Quantity, row: int) -> Any:
        assert quantity.compute
        graph, budget = self.graph(row), Budget(*self.vocabulary.limits)
        work = partial(quantity.compute, graph, budget)
        return settled(work() if graph.n <= LIMIT else budget.finish(work))

    def _built_in(self, quantity: Quantity, rows: Ints) -> Coded:
        sizes = self.n[rows]
        if quantity.small and 0 < sizes[0] <= LIMIT and (sizes == sizes[0]).all():
            return Coded.of(quantity.small(np.asarray(self.masks(rows), np.int64)))
        values: list[Any] = [None] * len(rows)
        for n in np.unique(sizes).tolist():
            places = np.flatnonzero(sizes == n)
            if quantity.small and 0 < n <= LIMIT:
                found = self._built_in(quantity, rows[places]).to_list()
            else:
                found = [self._one(quantity, row) for row in rows[places].tolist()]
            for place, value in zip(places.tolist(), found, strict=True):
                values[place] = value
        return Coded.of(values)

    def _foreign(self, foreign: Foreign, rows: Ints) -> Coded:
        """Polars knows no intervals, so what it is given of an open value stays open."""
        cases, _ = distinct([self.column(name, rows) for name in foreign.names], len(rows))
        closed = [not any(isinstance(cell, Interval) for cell in case) for case in cases.values]
        try:
            found = iter(foreign.on([c for c, ok in zip(cases.values, closed, strict=True) if ok]))
        except pl.exceptions.PolarsError as error:
            raise QuestionError(f"an expression failed: {str(error).splitlines()[0]}") from None
        unknown = UNDECIDED if foreign.kind == "truth" else ANYTHING
        return Coded(cases.codes, [next(found) if ok else unknown for ok in closed])

    def _compute(self, leaf: Leaf, rows: Ints) -> Coded:
        if isinstance(leaf, Foreign):
            return self._foreign(leaf, rows)
        if leaf == "n":
            return Coded.of(self.n[rows])
        if leaf in TEXTS:
            return Coded.of(getattr(self.graph(row), leaf) for row in rows.tolist())
        if own := self.vocabulary.invariants.get(leaf):
            some, places = self.unlike(rows)
            masks = self.masks(some)
            graphs = masks.tolist() if isinstance(masks, np.ndarray) else masks
            return Coded.of(own.values(graphs)).at(places)
        quantity = None if leaf in self.vocabulary.solvers else QUANTITIES.get(leaf)
        if not (quantity and quantity.compute):
            return self.solved(leaf, rows)
        if not quantity.invariant:
            return self._built_in(quantity, rows)
        some, places = self.unlike(rows)
        return self._built_in(quantity, some).at(places)

    def _cells(self, leaf: Leaf, rows: Ints) -> Coded:
        if leaf not in self._columns:
            self._columns[leaf] = np.full(len(self.n), -1), []
        codes, values = self._columns[leaf]
        if len(new := rows[codes[rows] < 0]):
            found = self._compute(leaf, new)
            codes[new] = found.codes + len(values)
            values += found.values
        return Coded(codes[rows], values)

    def column(self, leaf: Leaf, rows: Ints) -> Coded:
        """The values in these rows. Where a user's function has failed, that is an error."""
        found = self._cells(leaf, rows)
        if leaf in self.vocabulary.invariants:
            for place in np.flatnonzero(found.mapped(lambda value: isinstance(value, Fault)))[:1]:
                raise UserCodeError(found.values[found.codes[place]].message)
        return found

    def shown(self, name: str, rows: Ints) -> list[Any]:
        """The same for display, where such a failure is no value."""
        return [None if isinstance(x, Fault) else x for x in self._cells(name, rows).to_list()]

    def _cell(self, leaf: Leaf, row: int) -> Any:
        codes, values = self._columns.get(leaf, (None, []))
        if codes is None or codes[row] < 0:
            return self.column(leaf, np.array([row])).to_list()[0]
        return values[codes[row]]

    def needed(self, expression: Expression, row: int) -> dict[str, Any]:
        """The values that settle the expression in one row, by name."""
        free = (leaf for cost, _, leaf in expression.wanted.values() if cost == FREE)
        values = {leaf: self._cell(leaf, row) for leaf in free}
        while type(wanted := expression.on_each((*values,), [(*values.values(),)])[0]) is Wanted:
            values[wanted.leaf] = self._cell(wanted.leaf, row)
        read = {name for x in values for name in ((x,) if isinstance(x, str) else x.names)}
        return {name: self._cell(name, row) for name in expression.names if name in read}

    def evaluate(self, expression: Expression, rows: Ints | None = None) -> Coded:
        """By row. A quantity is computed only in the rows that the cheaper ones leave unsettled."""
        rows = self.rows if rows is None else rows
        codes, values = np.zeros(len(rows), np.int64), list[Any]()
        free = tuple(leaf for cost, _, leaf in expression.wanted.values() if cost == FREE)
        waiting = [(np.arange(len(rows)), free)] if len(rows) else []
        while waiting:
            places, leaves = waiting.pop()
            cases, _ = distinct([self.column(leaf, rows[places]) for leaf in leaves], len(places))
            found = Coded(cases.codes, expression.on_each(leaves, list(cases.values)))
            codes[places] = found.codes + len(values)
            values += [None if type(value) is Wanted else value for value in found.values]
            for wanted in sorted({value for value in found.values if type(value) is Wanted}):
                needy = found.mapped(lambda value, wanted=wanted: value is wanted)  # type: ignore[misc]
                waiting.append((places[needy], (*leaves, wanted.leaf)))
        return Coded(codes, values)
