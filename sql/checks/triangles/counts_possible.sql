-- No count is negative, and no more claims are finalised than reported.
-- severity: warning
-- fields: triangles.reported, triangles.finalised
SELECT
    row, segment, end_of(period) AS period_end,
    format(
        '{}: {} reported, {} finalised', cell_name(origin, development),
        coalesce(round(reported)::BIGINT::VARCHAR, 'unknown'), coalesce(round(finalised)::BIGINT::VARCHAR, 'unknown')
    ) AS detail
FROM cells
WHERE reported < 0 OR finalised < 0 OR finalised > reported
