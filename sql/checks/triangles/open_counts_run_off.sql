-- An origin's open claims do not leap up once its claims have been reported.
-- severity: warning
-- fields: triangles.reported, triangles.finalised
-- Listed where the rise that new reports do not explain is at least 20 claims and half the opening number.
WITH steps AS (
    SELECT
        row, segment, origin, development, period, reported - finalised AS open,
        lag(reported - finalised) OVER history AS opening, lag(finalised) OVER history - finalised AS fall
    FROM cells WHERE reported IS NOT NULL AND finalised IS NOT NULL
    WINDOW history AS (PARTITION BY segment, origin ORDER BY development)
)
SELECT
    row, segment, end_of(period) AS period_end,
    format('{}: open claims go from {:.0f} to {:.0f}', cell_name(origin, development), opening::DOUBLE, open::DOUBLE) AS detail
FROM steps
WHERE fall >= greatest(20, opening / 2)
