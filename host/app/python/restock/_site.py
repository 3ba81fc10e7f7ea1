"""A site as one typed object."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ._tables import Table


@dataclass(frozen=True)
class Item:
    """One product in one place. Its demand is Poisson unless it has batches.

    Attributes:
        slots: Q, the units that fit in.
        rate: λ, the mean units demanded per unit of time.
        stockout_cost: b, the cost of a unit that is demanded and missing.
        batch_sizes: The chance of each number of units that a customer takes, such as {1: 0.5, 2: 0.5}.
        batch_mean: Or that number's mean,
        batch_cv2: with its variance over its mean squared.
    """

    name: str
    slots: int
    rate: float
    stockout_cost: float
    batch_sizes: Mapping[int, float] | None = None
    batch_mean: float | None = None
    batch_cv2: float | None = None

    def _cells(self) -> dict[str, object]:
        cells = dict(vars(self))
        return {"item": cells.pop("name"), **cells}


@dataclass(frozen=True)
class Site:
    """The machines that one visit refills. It can stand wherever an item table is wanted.

    A keyword that is given beside it, such as `fixed_cost`, replaces the site's own value.

    Attributes:
        items: `Item` objects, or any item table.
        fixed_cost: A, the cost of a visit.
        lead_time: τ, the time from the call to the refill.
        floor: A level at or below it always calls the van.
        review: Δ, the time between two looks at the site. With None, it is watched all the time.
        longest_cycle: T, the most time from one refill to the next.
    """

    items: Sequence[Item] | Table
    fixed_cost: float
    lead_time: float
    floor: int | None = None
    review: float | None = None
    longest_cycle: float | None = None
