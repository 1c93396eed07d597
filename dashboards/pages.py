"""The HTML templates. Whatever is put into one is escaped."""

from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from dashboards.algorithms import comparison, run_table
from dashboards.findings import sentences
from dashboards.tables import grid


class _Compiled(jinja2.FileSystemBytecodeCache):
    """Compiled templates are kept beside Python's own bytecode, if that folder can be written."""

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("dashboards"),
    bytecode_cache=_Compiled(str(Path(__file__).with_name("__pycache__"))),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _source(*names: str) -> Markup:
    """Our own style sheets or scripts, as they are."""
    folder = files("dashboards") / "templates"
    return Markup("\n".join((folder / name).read_text(encoding="utf-8") for name in names))


_TEMPLATES.globals.update(
    sentences=sentences, grid=grid, comparison=comparison, run_table=run_table, source=_source
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}


def page(template: str, **values: Any) -> str:
    """A file name that is not Unicode gets a `?` for each odd byte."""
    text = _TEMPLATES.get_template(f"{template}.html.j2").render(**values)
    return text.encode(errors="replace").decode()
