"""The rows of the final table."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import geometric_mean


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    # The most that it should be.
    target: float | None = None

    def __str__(self) -> str:
        if self.target is None:
            return f"| {self.what} | {self.value:.3g} | |"
        verdict = "" if self.value <= self.target else ", missed"
        return f"| {self.what} | {self.value:.3g} | {self.target:g}{verdict} |"


def worst(what: str, ratios: dict[str, float], target: float | None) -> Figure:
    name = max(ratios, key=ratios.__getitem__)
    return Figure(f"{what}, worst ({name})", ratios[name], target)


def mean_and_worst(
    what: str, ratios: dict[str, float], *, mean: float | None = None, each: float | None = None
) -> Iterator[Figure]:
    """Sums up the ratio of each program, with targets for their mean and for each of them."""
    yield Figure(f"{what}, mean", geometric_mean(ratios.values()), mean)
    yield worst(what, ratios, each)
