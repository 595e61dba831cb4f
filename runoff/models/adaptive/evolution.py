"""How parameters evolve when a triangle is filtered by diagonal (Taylor, McGuire and Greenfield, 2.13-2.17).

    state = [common parameters, row 0, row 1, ..., row k]
    common[k] = G common[k - 1] + w        row[k] = row[k - 1] + w'

Every diagonal revises every row. A row holds an origin's departure from the common parameters, so the first
starts at zero. With no row parameters this is the plain filter, whose steps may as well be accident periods.
"""

from dataclasses import dataclass, field

import numpy as np

from runoff.arrays import FloatArray, IntArray
from runoff.models.adaptive.kalman import State, advance


@dataclass(frozen=True, eq=False)
class Evolution:
    drift: FloatArray
    """The variance of each common parameter's step: (..., common)."""
    row_drift: FloatArray = field(default_factory=lambda: np.zeros(0))
    """The variance of each row parameter's step from one origin to the next: (..., row parameter)."""
    transition: FloatArray | None = None
    """Of the common parameters; None for a random walk."""

    @property
    def common(self) -> int:
        return int(self.drift.shape[-1])

    @property
    def per_row(self) -> int:
        return int(self.row_drift.shape[-1])

    def advance(self, state: State, adds_row: bool = True) -> State:
        """Move on one period, and add its origin's row unless it shares the last."""
        size = state.mean.shape[-1]
        carry = np.eye(size + self.per_row * adds_row, size)
        if self.transition is not None:
            carry[: self.common, : self.common] = self.transition
        if adds_row and size > self.common:
            carry[size:, size - self.per_row :] = np.eye(self.per_row)
        batch = np.broadcast_shapes(self.drift.shape[:-1], self.row_drift.shape[:-1])
        variances = np.zeros((*batch, len(carry)))
        variances[..., : self.common] = self.drift
        if adds_row and size > self.common:
            variances[..., size:] = self.row_drift
        return advance(state, variances[..., None] * np.eye(len(carry)), carry)

    def design(self, common: FloatArray, by_row: FloatArray, origins: IntArray, rows: int) -> FloatArray:
        """The design of cells (..., cell, column) for a state with `rows` rows, given each cell's origin."""
        design = np.zeros((*common.shape[:-1], self.common + rows * self.per_row))
        design[..., : self.common] = common
        columns = self.common + origins[:, None] * self.per_row + np.arange(self.per_row)
        design[..., np.arange(len(origins))[:, None], columns] = by_row
        return design
