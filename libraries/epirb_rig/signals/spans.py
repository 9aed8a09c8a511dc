"""Stretches of an array, as rows of start and end."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def runs(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """A row for each run of true flags: its first index, and the one just past it."""
    padded = np.concatenate(([False], flags, [False]))
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def joined(spans: NDArray[Any], gap: float) -> NDArray[Any]:
    """Rows of start and end, with those that lie less than `gap` apart made into one."""
    opens = np.ones(len(spans), bool)
    opens[1:] = spans[1:, 0] - spans[:-1, 1] >= gap
    return np.column_stack((spans[opens, 0], spans[np.roll(opens, -1), 1]))
