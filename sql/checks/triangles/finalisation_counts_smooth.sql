-- No late cell has far more finalisations than other origins at the same age.
-- severity: warning
-- fields: triangles.finalised
-- Listed where, once 90% of the origin's finalisations are behind it, a cell has at least 50, ten times the
-- cell before it, and five times the average of the other origins.
WITH steps AS (
    SELECT
        row, segment, origin, development, period,
        finalised - lag(finalised) OVER history AS number,
        lag(finalised) OVER history - lag(finalised, 2) OVER history AS before,
        lag(finalised) OVER history / nullif(finalised, 0) AS share_behind
    FROM cells WHERE finalised IS NOT NULL
    WINDOW history AS (PARTITION BY segment, origin ORDER BY development)
), compared AS (
    SELECT *, (sum(number) OVER age - number) / nullif(count(number) OVER age - 1, 0) AS others
    FROM steps WINDOW age AS (PARTITION BY segment, development)
)
SELECT
    row, segment, end_of(period) AS period_end,
    format('{}: {:.0f} finalisations after {:.0f}', cell_name(origin, development), number::DOUBLE, before::DOUBLE) AS detail
FROM compared
WHERE share_behind >= 0.9 AND number >= greatest(50, 10 * before, 5 * others)
