"""What `solve` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction

from solvers.ties import Ties


@dataclass(frozen=True)
class Result:
    """Values are edges kept. One that was not asked for, or did not finish, is None.

    `optimum` is the best value found: it is the true optimum only if `proven`. `partition` is the
    best one from the solvers asked for, in the graph's labels. The runs in `ties` use vertex
    numbers. `lp_exact` is `lp` as a certified fraction.
    """

    n: int
    m: int
    omega: int | None
    greedy: int | None
    edmonds: int | None
    greedy_worst: int | None
    edmonds_worst: int | None
    edmonds_best: int | None
    lp: float | None
    lp_exact: Fraction | None
    optimum: int | None
    upper_bound: int | None
    proven: bool
    deleted: int | None
    partition: list[list[Hashable]] = field(repr=False)
    ties: Ties | None = field(repr=False)
    seconds: dict[str, float] = field(repr=False, compare=False)
    interrupted: bool

    def __str__(self) -> str:
        lines = [f"n = {self.n}, m = {self.m}, omega = {'?' if self.omega is None else self.omega}"]
        for name in ("greedy", "edmonds", "greedy_worst", "edmonds_worst", "edmonds_best"):
            if (value := getattr(self, name)) is not None:
                lines.append(f"{name:<14}{value}")
        if self.lp is not None:
            lines.append(f"{'lp':<14}{self.lp:.10g}")
        if self.optimum is not None:
            status = "proven" if self.proven else f"not proven: at most {self.upper_bound}"
            lines.append(f"{'optimum':<14}{self.optimum} ({status}), deleting {self.deleted}")
        return "\n".join(lines)
