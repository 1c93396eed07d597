"""The settings by which a sweep or a search keeps to graph classes and pattern classes."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PrivateAttr, model_validator

from generators.classes import Restriction
from generators.classes.restriction import OwnClass
from pipeline.core.spec import Spec
from pipeline.execution.invariants import Membership
from pipeline.execution.user_code import Given, UserFunction, names_code
from solvers.errors import InputError


def _pieces(text: str) -> list[str]:
    """Commas set names apart, but one in the name of a folder does not."""
    return [text] if names_code(text) and re.search(r"/.*,.*/", text) else text.split(",")


def class_names(given: Any) -> tuple[str, ...]:
    """Ours in their canonical form, and then the user's functions, whose paths may have spaces."""
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    words = [w.strip() for item in items if item for w in _pieces(str(item))]
    own = dict.fromkeys(filter(names_code, words))
    return *Restriction.parse([word for word in words if word not in own]).classes, *own


class WithinClasses(Spec):
    """Both are stored in a canonical form, so that their order and spelling do not matter.

    `hereditary` is about the user's own classes. Only a `loaded` spec can test those.
    """

    classes: Annotated[tuple[str, ...], BeforeValidator(class_names)] = ()
    avoid: Annotated[
        tuple[str, ...], BeforeValidator(lambda words: Restriction.parse((), words).avoid)
    ] = ()
    hereditary: bool = False
    _tests: tuple[Membership, ...] = PrivateAttr(())

    @model_validator(mode="after")
    def _hereditary_is_about_own(self) -> Self:
        if self.hereditary and not any(map(names_code, self.classes)):
            raise InputError("--hereditary is about your own class: give --class FILE.py:FUNCTION")
        return self

    def loaded(self, given: Given | None, seconds: float) -> Self:
        """A copy with the code of the user's classes, and so many seconds for each call."""
        if not (names := list(filter(names_code, self.classes))):
            return self
        copy = self.model_copy()
        copy._tests = tuple(Membership.load(name, given, seconds) for name in names)
        for test in copy._tests if self.hereditary else ():
            test.check_hereditary()
        return copy

    @property
    def class_code(self) -> list[UserFunction]:
        return [test.function for test in self._tests]

    @property
    def class_names(self) -> list[str]:
        """As a result folder has them, without the folders of the user's files."""
        return [*self.within.classes, *(own.name for own in self.within.own)]

    @property
    def within(self) -> Restriction:
        ours = tuple(name for name in self.classes if not names_code(name))
        if len(ours) == len(self.classes):
            return Restriction(ours, self.avoid)
        own = [OwnClass(test.function.name, self.hereditary, test) for test in self._tests]
        own = own or [OwnClass(name, self.hereditary) for name in filter(names_code, self.classes)]
        return Restriction(ours, self.avoid, tuple(own))
