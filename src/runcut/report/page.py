"""Offline HTML pages with charts. A figure is plotly's own JSON, built without importing plotly, which is slow."""

import html
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

if TYPE_CHECKING:
    from jinja2 import Environment

Figure = dict[str, Any]

INK, MUTED, GRID = "#1d2733", "#5d6b7a", "#e6eaef"
RED = "#c8434f"  # Limits and unserved work.
COLOURS = (
    *("#2b6cb0", "#dd7a1f", "#2f9469", "#c8434f", "#7d5bb5", "#1a9fb5"),
    *("#a07a1c", "#cf5fa2", "#6b8e23", "#52607a", "#8c4a2f", "#6aa5e8"),
)
_FONT = "Inter, 'Segoe UI', system-ui, -apple-system, 'Helvetica Neue', Arial, sans-serif"


@dataclass(frozen=True, slots=True)
class Chart:
    """A section of a page.

    Attributes:
        name: Its anchor on the page, and its key in `runcut.figures`.
        title: Its heading.
        note: A sentence or two on how to read it.
        panels: Its figures by caption. There are several where one would be too tall to read.
        hint: What the mouse can do, which is not printed.
    """

    name: str
    title: str
    note: str
    panels: Mapping[str, Figure]
    hint: str = ""


def plain(text: object) -> str:
    """Plotly reads tags, entities and TeX in every label and hover; this keeps a user's name as it is."""
    return html.escape(str(text), quote=False).replace("$", "&#36;").replace("%", "&#37;")


def figure(traces: Sequence[Mapping[str, Any]], height: int = 320, **layout: Any) -> Figure:
    """A figure in the house style, `height` pixels tall.

    Each part of `layout` is laid over the style's own. All text must have been through `plain`.
    """
    axis = {"gridcolor": GRID, "linecolor": GRID, "zeroline": False, "automargin": True}
    style: dict[str, Any] = {
        "height": height,
        "font": {"family": _FONT, "size": 12, "color": INK},
        "margin": {"l": 10, "r": 16, "t": 34, "b": 10},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": COLOURS,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": MUTED, "font": {"color": INK}, "align": "left"},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "xaxis": axis,
        "yaxis": axis,
    }
    for key, value in layout.items():
        style[key] = {**style.get(key, {}), **value} if isinstance(value, dict) else value
    return {"data": list(traces), "layout": style}


def page(template: str, title: str, lead: str, charts: Sequence[Chart], **values: Any) -> str:
    """The HTML of a page, with plotly embedded if there is a chart.

    `template` names a file that extends page.html and takes `values`. `lead` is the line under the `title`.
    """
    figures = {f"{chart.name}-{n}": each for chart in charts for n, each in enumerate(chart.panels.values())}
    data = json.dumps(_each_trace_once(figures), separators=(",", ":"), allow_nan=False).replace(
        "<", "\\u003c"
    )
    scripts = {"figures": Markup(data), "plotly": _plotly() if figures else ""}
    return (
        _templates().get_template(template).render(title=title, lead=lead, charts=charts, **scripts, **values)
    )


def _each_trace_once(figures: Mapping[str, Figure]) -> dict[str, Figure]:
    """A trace that figures share, as maps do their streets, is replaced by where it first stands. See page.js."""
    first: dict[int, tuple[str, int]] = {}
    written = {}
    for name, each in figures.items():
        homes = (first.setdefault(id(trace), (name, number)) for number, trace in enumerate(each["data"]))
        data = [
            own if home[0] == name else {"sameAs": home}
            for own, home in zip(each["data"], homes, strict=True)
        ]
        written[name] = each | {"data": data}
    return written


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    loader = FileSystemLoader(Path(__file__).parent / "templates")
    return Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


def _plotly() -> Markup:
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("the package plotly is not installed")
    return Markup((Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8"))
