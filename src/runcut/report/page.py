"""HTML pages that work offline: a template from `templates/`, with users' text escaped and plotly inside."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

# Told apart by most colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")


def render(template: str, charts: Sequence[Mapping[str, Any]] = (), **values: Any) -> str:
    """A template extends `page.html`. Chart N, a plotly `{"data": ..., "layout": ...}`, is drawn in `#chart-N`."""
    import jinja2
    from plotly.offline import get_plotlyjs

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("runcut.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    plotly = get_plotlyjs() if charts else ""
    return environment.get_template(template).render(charts=charts, plotly=plotly, **values)


def chart_text(text: str) -> str:
    """Plotly reads tags and `%{...}` in its labels, so a user's text is escaped for it too."""
    return html.escape(text, quote=False).replace("%{", "&#37;{")
