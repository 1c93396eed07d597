"""A study's claims: that a condition always holds, or that a ratio is never above some number."""

import re
from fractions import Fraction
from typing import Any, NamedTuple, Self

from pipeline.core.spellings import parse_ratio
from pipeline.storage.settings import StoredSolver

_MEASURES = ("kept", "deleted")


class Claim(NamedTuple):
    """Without a `solver`, it is about each of them.

    >>> Claim.parse("mine.py:f:deleted:1.5")
    Claim(solver='mine.py:f', measure='deleted', ratio='3/2')
    """

    solver: str
    measure: str
    ratio: str

    @classmethod
    def parse(cls, value: Any) -> Self:
        *words, ratio = value.split(":") if isinstance(value, str) else [value]
        measure = words.pop().strip() if words and words[-1].strip() in _MEASURES else "kept"
        return cls(":".join(words).strip(), measure, parse_ratio(ratio))

    def __str__(self) -> str:
        plain = self.measure == "kept" and not self.solver
        return ":".join(filter(None, [self.ratio] if plain else self))

    def is_about(self, solver: StoredSolver) -> bool:
        return self.solver in ("", solver.name, solver.label) or self.solver.endswith(
            f"/{solver.label}"
        )


def is_condition(claim: Any) -> bool:
    """A ratio is a number, which may follow a solver's name and a colon.

    >>> [is_condition(claim) for claim in ("lp <= 2", "planar", "3/2", 1.5, "f(a=1):2", "cgw:x")]
    [True, True, False, False, False, False]
    """
    if not isinstance(claim, str) or re.search(r"(?<!:):[^:<>=']*$", claim):
        return False
    return bool(re.search(r"[^\W\d]|[<>=]", claim))


def claim_text(value: Any) -> str:
    return value.strip() if is_condition(value) else str(Claim.parse(value))


def claim_texts(value: Any) -> str | tuple[str, ...] | None:
    """As a spec has them: one as a text, and several as a tuple."""
    values = value if isinstance(value, list | tuple) else [] if value is None else [value]
    texts = tuple(dict.fromkeys(map(claim_text, values)))
    return texts if len(texts) > 1 else texts[0] if texts else None


def _listed(stored: Any) -> list[str]:
    return [stored] if isinstance(stored, str) else list(stored or ())


def claims_in(stored: Any) -> list[Claim]:
    """Those that are ratios."""
    return [Claim.parse(text) for text in _listed(stored) if not is_condition(text)]


def conditions_in(stored: Any) -> list[str]:
    return list(filter(is_condition, _listed(stored)))


def claimed_ratio(stored: Any, solver: StoredSolver, measure: str | None) -> str:
    """The least that is claimed of this solver in this measure, or nothing."""
    own = (c.ratio for c in claims_in(stored) if c.is_about(solver) and c.measure == measure)
    return min(own, key=Fraction, default="")
