"""Load a set of `shared/reference` with pandas alone."""

from pathlib import Path

import pandas as pd


def table(shared: Path, name: str, file: str) -> pd.DataFrame:
    """Return one of a set's files, with codes as text and numbers parsed exactly."""
    path = shared / "reference" / name / f"{file}.csv"
    frame = pd.read_csv(path, dtype=str, keep_default_na=False)
    for column in {"value", "tolerance"} & set(frame):
        if not frame[column].str.startswith("<").any():
            frame[column] = [float(text) if text else float("nan") for text in frame[column]]
    return frame
