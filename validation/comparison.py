"""One figure from a publication or a peer, beside ilc's."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Comparison:
    example: str  # such as "ISO 5725-2 C.1, sulfur in coal"; the page has one row for each
    figure: str  # such as "s_R, specimen 1"
    expected: float
    computed: float
    tolerance: float  # absolute
    published: bool = True  # False: the output of other software

    @property
    def agrees(self) -> bool:
        # A figure that lies exactly on a half of the last printed digit must not fail on float noise.
        return abs(self.computed - self.expected) <= self.tolerance * (1 + 1e-9)
