"""A scene as SVG. Its text stays text, and it has no ids, so any number can share a page."""

from html import escape

from dashboards.plot.font import FAMILY
from dashboards.plot.model import Pen, Point
from dashboards.plot.scene import Scene
from dashboards.plot.shapes import Disc, Shape, Words, opacity

_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def _colour(role: str, colour: str) -> str:
    faint = f' {role}-opacity="{opacity(colour)}"' if opacity(colour) < 1 else ""
    return f' {role}="{colour[:7] or "none"}"{faint}'


def _stroke(pen: Pen | None) -> str:
    if not pen:
        return ""
    lengths = " ".join(f"{length * pen.width:.2f}" for length in pen.dashes)
    dashes = f' stroke-dasharray="{lengths}"' if lengths else ""
    return f'{_colour("stroke", pen.colour)} stroke-width="{pen.width:.3g}"{dashes}'


def _pair(point: Point) -> str:
    return f"{point[0]:.2f} {point[1]:.2f}"


def _element(shape: Shape) -> str:
    if isinstance(shape, Words):
        turn = f' transform="rotate(-90 {_pair(shape.at)})"' if shape.turned else ""
        return (
            f'<text x="{shape.at[0]:.2f}" y="{shape.at[1]:.2f}" font-size="{shape.size:.3g}" '
            f'text-anchor="{_ANCHORS[shape.align]}"{_colour("fill", shape.colour)}{turn}>'
            f"{escape(shape.text, quote=False)}</text>"
        )
    if isinstance(shape, Disc):
        x, y = shape.centre
        tag, outline = "circle", f'cx="{x:.2f}" cy="{y:.2f}" r="{shape.radius:.2f}"'
    else:
        close = "Z" if shape.fill else ""
        runs = "".join(f"M{'L'.join(map(_pair, run))}{close}" for run in shape.runs)
        tag, outline = "path", f'd="{runs}"'
    start = f"<{tag} {outline}{_colour('fill', shape.fill)}{_stroke(shape.pen)}"
    if not shape.tip:
        return f"{start}/>"
    return f"{start}><title>{escape(shape.tip.text, quote=False)}</title></{tag}>"


def _linked(shape: Shape, element: str) -> str:
    link = not isinstance(shape, Words) and shape.tip and shape.tip.link
    return f'<a href="#{escape(link)}">{element}</a>' if link else element


def svg_elements(scene: Scene) -> tuple[str, str]:
    """As it stands in a file, and with its links as it stands in a report.

    Verdana is as wide as our font, and is on most machines that lack it.
    """
    start = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{scene.width:.2f}pt" '
        f'height="{scene.height:.2f}pt" viewBox="0 0 {_pair((scene.width, scene.height))}" '
        f'font-family="\'{FAMILY}\', Verdana, sans-serif" stroke-linejoin="round">'
    )
    plain = list(map(_element, scene.shapes))
    linked = map(_linked, scene.shapes, plain)
    return "\n".join([start, *plain, "</svg>"]), "\n".join([start, *linked, "</svg>"])


def svg_file(element: str) -> bytes:
    return f'<?xml version="1.0" encoding="utf-8"?>\n{element}\n'.encode()
