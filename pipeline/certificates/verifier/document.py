"""A versioned JSON file that `verify` reads. Loading checks its form only."""

import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, ValidationError

from pipeline.core.files import user_path, write_atomic
from solvers.errors import InputError

T = TypeVar("T")

MAX_BYTES = 200_000_000


def _distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers differ on which of two equal keys wins, so a certificate may have none."""
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"{key!r:.40} appears twice")
        fields[key] = value
    return fields


def versioned_object(text: str | bytes) -> dict[str, Any]:
    """The fields of a file. Bytes may be UTF-8, -16 or -32, with or without a BOM."""
    if len(text) > MAX_BYTES:
        raise InputError(f"larger than {MAX_BYTES // 10**6} MB, a certificate's limit")
    try:
        fields = json.loads(text, object_pairs_hook=_distinct_keys)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    if not isinstance(fields, dict) or "format_version" not in fields:
        raise InputError("not a certificate: it has no format_version")
    version = fields["format_version"]
    if type(version) is not int or version < 1:
        raise InputError(f"'format_version' should be a positive integer, not {version!r:.40}")
    return fields


def read(path: str | Path, parse: Callable[[bytes], T]) -> T:
    """Parse a file, or raise an `InputError` that names it and its first fault."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a certificate or its path, not {type(path).__name__}")
    try:
        with user_path(path).open("rb") as file:
            return parse(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


class Document(BaseModel):
    """One kind of file, which is read up to the format version `NEWEST`."""

    NEWEST: ClassVar[int]

    def to_json(self) -> str:
        raise NotImplementedError

    def save(self, path: str | Path) -> None:
        """Write the file atomically."""
        write_atomic(user_path(path), self.to_json())

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Self:
        """From what `versioned_object` returns."""
        if (version := fields["format_version"]) > cls.NEWEST:
            raise InputError(
                f"format version {version} is newer than this cliquegap's {cls.NEWEST}: "
                "upgrade cliquegap"
            )
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(str(step) for step in fault["loc"])
            message = re.sub("^(Value error,|Input) ", "", fault["msg"])
            if not place:
                raise InputError(message) from None
            missing = fault["type"] == "missing"
            raise InputError(f"{place!r:.99} {'is missing' if missing else message:.300}") from None

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Parse a file's content. Bytes may be UTF-8, -16 or -32, with or without a BOM."""
        return cls.from_fields(versioned_object(text))

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Read a file, or raise an `InputError` that names it and its first fault."""
        return read(path, cls.from_json)

    @classmethod
    def of(cls, given: Self | str | Path) -> Self:
        """The certificate itself, or the one in a file."""
        return given if isinstance(given, cls) else cls.load(given)  # type: ignore[arg-type]


def field_a_line(fields: dict[str, Any], listed: str) -> str:
    """JSON with a line for each field, and for each item of the field that is `listed`."""
    lines = []
    for key, value in fields.items():
        if key == listed and value:
            items = (f"    {json.dumps(item, separators=(',', ':'))}" for item in value)
            text = "[\n" + ",\n".join(items) + "\n  ]"
        else:
            text = json.dumps(value)
        lines.append(f"  {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"
