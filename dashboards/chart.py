"""A chart with its words, and a plot as a file."""

import io
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from dashboards.plot.model import Plot
from dashboards.plot.pdf import pdf_file
from dashboards.plot.scene import scene
from dashboards.plot.svg import svg_elements, svg_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Chart(NamedTuple):
    """A plot not yet built, and its words. `stem` names its files, if its name does not."""

    title: str
    caption: str
    build: Callable[[], Plot]
    stem: str = ""

    def figure(self) -> "Figure":
        return as_figure(self.build())


def as_figure(plot: Plot) -> "Figure":
    """A new Matplotlib figure. Matplotlib is imported only here, since that is slow."""
    from dashboards.plot.figure import figure

    return figure(plot)


def render(plot: Plot, format: str) -> bytes:
    """The plot as an "svg", "pdf" or "png" file."""
    if format == "svg":
        return svg_file(svg_elements(scene(plot))[0])
    if format == "pdf":
        return pdf_file(scene(plot))
    as_figure(plot).savefig(content := io.BytesIO(), format=format)
    return content.getvalue()
