"""Write report pages."""

import os
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from ilc.report.document import Page
from ilc.report.html import chart_runtime, render_html


def write_page(page: Page, path: Path, *, runtime_href: str = "") -> None:
    """Write a self-contained page or, given `runtime_href`, one that shares the chart script."""
    runtime = cached_chart_runtime() if page.figures() and not runtime_href else None
    path.write_text(render_html(page, runtime=runtime, runtime_href=runtime_href), "utf-8", newline="\n")


@cache
def cached_chart_runtime() -> str:
    """Return the chart script, which is kept in the user's cache folder because it is slow to make."""
    path = user_cache_path("ilc") / f"charts-{version('vl-convert-python')}.js"
    with suppress(OSError):
        return path.read_text("utf-8")
    runtime = chart_runtime()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_text(runtime, "utf-8", newline="\n")
        partial.replace(path)
    return runtime
