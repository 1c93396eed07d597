"""Which methods suit which search, and what share of a portfolio each gets."""

from typing import NamedTuple

from solvers.errors import InputError
from solvers.extremal import EXTREMAL_OBJECTIVES, TABLE_OBJECTIVES

SEARCHABLE = ("edmonds-worst", "edmonds-best", "greedy-worst", "deletion-worst", "lp-gap")
"""The objectives that the methods can maximise, besides the two ratios of a solver."""
SOLVER_RATIOS = ("solver", "solver-deletion")
STEPPING = ("pairs", "anneal", "regrow", "random")
ATTACKING = ("tables", "overlay", "choices")
"""The methods that only a black box has. `growing` has a form for one too."""
_FOR_EXPRESSIONS = {"overlay": 6, "scatter": 3, "tables": 2, "growing": 1}
METHODS = (
    "auto",
    "portfolio",
    "existence",
    "templates",
    "growing",
    "planting",
    *ATTACKING,
    "scatter",
    *STEPPING,
)
_LEAST_OMEGA_FOR_TWINS = 6


class Setting(NamedTuple):
    """The objective; whether the family is permutations, or a user's; whether there is a class."""

    objective: str
    permutations: bool
    custom: bool
    within: bool

    @property
    def stepping(self) -> str:
        """The best method that takes small steps. Only sampling stays in a user's family."""
        if self.custom or self.within:
            return "random" if self.custom else "regrow"
        return "pairs" if self.objective in TABLE_OBJECTIVES else "anneal"

    @property
    def black_box(self) -> bool:
        """Whether nothing is known of the objective but its value on each graph that is tried."""
        return self.objective == "expression" or (
            self.objective in SOLVER_RATIOS and not self.custom
        )

    def portfolio(self, omega: int) -> dict[str, int]:
        """The methods in the order of their first turn, with their shares."""
        if self.objective == "expression":
            return {"scatter": 1} if self.custom else _FOR_EXPRESSIONS
        if self.black_box:
            steps = {"regrow": 3} if self.within else {"anneal": 2}
            return {"tables": 3, "overlay": 8, "growing": 2, "choices": 1, **steps}
        twins = {"templates": 3} if omega >= _LEAST_OMEGA_FOR_TWINS else {}
        if self.objective in EXTREMAL_OBJECTIVES and not self.permutations:
            return {"existence": 1}
        if self.objective in TABLE_OBJECTIVES:
            return {"existence": 4, "pairs": 2, **twins, "growing": 1}
        if self.objective == "edmonds-best":
            return {**twins, "anneal": 1, "growing": 2}
        planting = {"planting": 3} if self.objective == "lp-gap" and not self.permutations else {}
        return {**planting, "anneal": 1, "growing": 3}

    def check(self, method: str | None) -> None:
        """Refuse a method that cannot do this search."""
        if self.objective == "expression" or method == "scatter":
            usable = ["auto", "portfolio", *self.portfolio(0)]
            if (method or "auto") not in usable:
                raise InputError(
                    f"the method {method} is not for this search: use {', '.join(usable)}"
                )
            return
        if method in (None, "auto", "regrow", "random"):
            return
        if self.black_box and method in ("portfolio", "growing", *ATTACKING):
            return
        if method in ATTACKING and not self.custom:
            raise InputError(f"the method {method} attacks an algorithm: give --solver")
        if self.within:
            raise InputError(f"the method {method} cannot keep to a class: use regrow or random")
        if method == "anneal":
            return
        if self.custom or self.objective in SOLVER_RATIOS:
            raise InputError(f"the method {method} is not for your own family or for a --solver")
        objectives = {
            "pairs": TABLE_OBJECTIVES,
            "existence": TABLE_OBJECTIVES if self.permutations else EXTREMAL_OBJECTIVES,
            "planting": () if self.permutations else ("lp-gap",),
            "templates": EXTREMAL_OBJECTIVES if self.permutations else (),
        }.get(str(method), (self.objective,))
        if self.objective not in objectives:
            family = "permutations" if self.permutations else "graphs"
            serves = f"for {' and '.join(objectives)}" if objectives else "not used"
            raise InputError(f"on {family}, the method {method} is {serves}")
