"""Read a TOML file's text, however an editor has encoded it."""

import re
from pathlib import Path

from ilc.errors import InputError, Place

MOST_BYTES = 2_000_000


def read_toml_text(path: Path) -> str:
    """Return the text with plain line ends."""
    with path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        cause = f"The file is larger than {MOST_BYTES // 10**6} MB."
        raise InputError(cause, "Check that it is the right file.", Place(str(path)))
    try:
        text = content.decode("utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return re.sub(r"\r\n?", "\n", text)
