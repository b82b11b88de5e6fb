"""Render a page as HTML that works offline and prints well."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup, escape

from ilc.report.document import SYMBOL, Page
from ilc.version import __version__


@cache
def chart_runtime() -> str:
    """Return the script that draws charts: about 1 MB, and seconds to make."""
    import vl_convert

    return str(vl_convert.javascript_bundle()).replace("</script", "<\\/script")  # type: ignore[call-arg]


def render_html(page: Page, *, runtime: str | None = None, runtime_href: str = "") -> str:
    """Return the page with the chart script inside it or, given `runtime_href`, linked from beside it."""
    has_charts = bool(page.figures())
    inline = (runtime or chart_runtime()) if has_charts and not runtime_href else ""
    return _template().render(
        page=page, runtime=Markup(inline), runtime_href=runtime_href if has_charts else ""
    )


def _with_subscripts(text: object) -> Markup:
    escaped = escape(text)
    return Markup(SYMBOL.sub(r"\1<sub>\2</sub>", str(escaped))) if "_" in escaped else escaped


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("ilc.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["symbols"] = _with_subscripts
    environment.filters["kind"] = lambda block: type(block).__name__
    assets = files("ilc.report") / "templates"
    return environment.get_template(
        "page.html",
        globals={
            "version": __version__,
            "symbol_pattern": SYMBOL.pattern,
            "style": Markup((assets / "page.css").read_text("utf-8")),
            "behaviour": Markup((assets / "page.js").read_text("utf-8")),
        },
    )
