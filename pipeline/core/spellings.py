"""Numbers, ranges and ratios as people write them: in a flag, a study file or Python."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from solvers.errors import InputError
from solvers.interval import stored

_LONGEST_RANGE = 100_000
_NUMBER = r"\+?[0-9][0-9_]{0,24}(?:\.[0-9]{1,18})?(?:[eE]\+?[0-9]{1,2})?"
_RANGE = re.compile(rf"({_NUMBER})(?:\s*(\.\.\.?|[-–—…:])\s*({_NUMBER}))?")


def whole_number(text: str) -> int | None:
    """The integer that a text spells in decimal, if it spells one.

    >>> [whole_number(text) for text in ("020", "1e3", "1_000", "2.5e6", "2.5")]
    [20, 1000, 1000, 2500000, None]
    """
    if not re.fullmatch(_NUMBER, text := text.strip()):
        return None
    number = Decimal(text.replace("_", ""))
    return int(number) if number == int(number) else None


def _range(word: str) -> range:
    match = _RANGE.fullmatch(word)
    low, high = map(whole_number, (match[1], match[3] or match[1]) if match else ("", ""))
    if not match or low is None or high is None or high >= 10**18:
        raise InputError(f"{word!r:.60} is not a size: write 9, 4..9 or 20,40,80")
    if match[2] == ":":
        raise InputError(f"{word!r} may or may not include {high}: write {low}..{high} if it does")
    if low > high:
        raise InputError(f"the range {low}..{high} is reversed: write {high}..{low}")
    if high - low >= _LONGEST_RANGE:
        raise InputError(f"the range {low}..{high} has more than {_LONGEST_RANGE:,} values")
    return range(low, high + 1)


def parse_integers(value: object) -> tuple[int, ...]:
    """The sorted integers named by a number, a range, a comma list or an iterable of those.

    >>> parse_integers("4..6,20"), parse_integers([9, "1-2"]), parse_integers(range(3, 5))
    ((4, 5, 6, 20), (1, 2, 9), (3, 4))
    """
    several = isinstance(value, Iterable) and not isinstance(value, str)
    items = list(islice(value, _LONGEST_RANGE + 1)) if several else [value]  # type: ignore[call-overload]
    numbers: set[int] = set()
    for item in items:
        for word in re.sub(r"^\[(.*)\]$", r"\1", str(item).strip()).split(","):
            numbers.update(_range(word.strip()))
            if len(numbers) > _LONGEST_RANGE:
                raise InputError(f"there are more than {_LONGEST_RANGE:,} values")
    return tuple(sorted(numbers))


def parse_ratio(value: object, any_sign: bool = False) -> str:
    """A ratio of at least 1, or a number of `any_sign`, as a reduced `p/q`.

    >>> parse_ratio(1.5), parse_ratio("6 / 4"), parse_ratio(Fraction(2))
    ('3/2', '3/2', '2/1')
    """
    text = str(value).replace(" ", "")
    if not re.fullmatch(r"-?[0-9]{1,18}(\.[0-9]{1,18}|/0*[1-9][0-9]{0,17})?", text):
        raise InputError(f"{value!r:.60} is not a ratio: write 3/2 or 1.5")
    if isinstance(value, float):  # The float 4/3 is below the ratio 4/3, which would refute it.
        simple = Fraction(value).limit_denominator(10**6)
        text = str(simple) if float(simple) == value else text
    if Fraction(text) < 1 and not any_sign:
        raise InputError(f"a ratio is at least 1, not {text}")
    return stored(Fraction(text))
