"""The known cells of every triangle."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from runoff.experience import Experience
from runoff.store.chain import Tables
from runoff.triangle import Triangle


def origin_dates(triangle: Triangle) -> list[date]:
    return [triangle.calendar.start(triangle.first_origin + row) for row in range(triangle.origins)]


def triangle_tables(experiences: Sequence[Experience]) -> Tables:
    cells = []
    for experience in experiences:
        origins = origin_dates(experience.paid)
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
