"""The error that users are meant to see."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Place:
    """Where in the input something stands. Rows count from 1, as in a spreadsheet."""

    file: str = ""
    sheet: str = ""
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        parts = (
            self.file,
            f"sheet '{self.sheet}'" if self.sheet else "",
            f"row {self.row}" if self.row else "",
            f"column {self.column}" if self.column else "",
        )
        return ", ".join(part for part in parts if part)


class InputError(ValueError):
    """A fault that the user can mend: its cause, the remedy, and where it is."""

    def __init__(self, cause: str, remedy: str = "", place: Place | None = None) -> None:
        # All three go into `args`, so that the error survives the trip back from a worker.
        super().__init__(cause, remedy, place)
        self.cause = cause
        self.remedy = remedy
        self.place = place or Place()

    def __str__(self) -> str:
        where = f"{self.place}: " if str(self.place) else ""
        return f"{where}{self.cause} {self.remedy}".strip()


def suggestion(word: str, choices: list[str]) -> str:
    """Return "Did you mean …?" for a mistyped word, or nothing if no choice is near."""
    from difflib import get_close_matches

    by_lower_case = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), by_lower_case, n=1)
    return f"Did you mean '{by_lower_case[near[0]]}'?" if near else ""
