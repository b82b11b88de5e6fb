"""The one reader: labs' files, in any format and layout, to the table of results."""

from importlib import import_module
from typing import TYPE_CHECKING

from ilc_storage.reading.options import ReadOptions
from ilc_storage.reading.paths import is_clutter

if TYPE_CHECKING:
    from ilc_storage.reading.files import Reading, read_file
    from ilc_storage.reading.identity import identity_columns
    from ilc_storage.reading.merging import read_results
    from ilc_storage.reading.tables import read_decisions, read_lab_links, read_table

__all__ = [
    "ReadOptions",
    "Reading",
    "identity_columns",
    "is_clutter",
    "read_decisions",
    "read_file",
    "read_lab_links",
    "read_results",
    "read_table",
]
_HOMES = {"Reading": "files", "read_file": "files", "identity_columns": "identity", "read_results": "merging"}

if not TYPE_CHECKING:

    def __getattr__(name):
        # Late, so that settings and a look into the inbox need no pandas.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'tables')}"), name)
