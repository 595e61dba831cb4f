"""The known cells of every triangle."""

from collections.abc import Sequence

import numpy as np

from runoff.experience import Experience
from runoff.store.chain import Tables


def triangle_tables(experiences: Sequence[Experience]) -> Tables:
    cells = []
    for experience in experiences:
        origins = experience.paid.origin_dates
        by_type = {f"paid:{name}": triangle for name, triangle in experience.payment_types.items()}
        for measure, triangle in (*experience.triangles.items(), *by_type.items()):
            rows, columns = np.nonzero(triangle.known)
            values = triangle.cumulative[triangle.known]
            cells += [
                {
                    "segment": experience.segment,
                    "measure": measure,
                    "origin": origins[row],
                    "development": column + 1,
                    "cumulative": value,
                }
                for row, column, value in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True)
            ]
    return {"triangle_cells": cells}
