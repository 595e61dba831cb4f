-- The known cells of segments that were given as triangles.
SELECT segment, measure, origin, development, value::DOUBLE AS value
FROM (
    UNPIVOT (
        SELECT
            segment, origin, development, paid, incurred, reported, finalised,
            incurred - paid AS case_estimates, reported - finalised AS open
        FROM cells
    ) ON paid, incurred, reported, finalised, case_estimates, open INTO NAME measure VALUE value
)
