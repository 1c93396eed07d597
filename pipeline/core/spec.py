"""The base of every study spec: validated at construction, with one-line errors."""

import os
import shlex
from collections.abc import Mapping
from typing import Annotated, Any, Self, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from pipeline.core.spellings import parse_integers, parse_ratio, whole_number
from solvers.errors import InputError
from solvers.names import suggestion

IntList = Annotated[tuple[int, ...], BeforeValidator(parse_integers)]
Ratio = Annotated[str, BeforeValidator(parse_ratio)]


def _takes(annotation: Any, kind: type) -> bool:
    return annotation is kind or any(_takes(inner, kind) for inner in get_args(annotation))


def command_line(words: list[str], flags: Mapping[str, Any]) -> str:
    """A `cliquegap` command, quoted for a shell. A tuple of values repeats its flag."""
    line = ["cliquegap", *words]
    for key, values in flags.items():
        flag = key.replace("_", "-")
        for value in values if isinstance(values, tuple) else (values,):
            if isinstance(value, bool):
                line.append(f"--{flag}" if value else f"--no-{flag}")
            elif str(value).startswith("-"):  # On its own, it would be taken for a flag.
                line.append(f"--{flag}={value}")
            else:
                line += [f"--{flag}", str(value)]
    return shlex.join(line)


class Spec(BaseModel):
    """A frozen record that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _as_the_field_needs(cls, value: Any, info: ValidationInfo) -> Any:
        """Flags and study files give text, and the field decides what it means."""
        annotation = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, bool) and not _takes(annotation, bool):
            raise InputError("should not be true or false")
        if isinstance(value, str) and _takes(annotation, int):
            return value if (number := whole_number(value)) is None else number
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    @classmethod
    def given(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """Those of the values that are this spec's, and are not None."""
        return {key: values[key] for key in cls.model_fields if values.get(key) is not None}

    @classmethod
    def checked(cls, /, **values: Any) -> Self:
        """Build the spec, or raise an `InputError` that names the first fault."""
        try:
            return cls(**values)
        except ValidationError as error:
            fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
            raise InputError(cls._describe(fault)) from None

    @classmethod
    def _describe(cls, fault: Any) -> str:
        key = str(fault["loc"][0]) if fault["loc"] else ""
        if fault["type"] == "extra_forbidden":
            return f"unknown key {key!r}: {suggestion(key, list(cls.model_fields))}"
        if fault["type"] == "missing":
            return f"{key} is required"
        if fault["type"] == "value_error":
            message = str(fault["ctx"]["error"])
        else:
            message = f"{fault['msg'].replace('Input s', 's')}, not {fault['input']!r:.60}"
        return f"{key}: {message}" if key else message
