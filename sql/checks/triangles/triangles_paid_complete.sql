-- Paid is known in every past cell of every origin.
-- severity: warning
-- fields: triangles.paid
WITH extents AS (
    SELECT segment, min(origin) AS first_origin, max(origin) AS last_origin FROM cells GROUP BY segment
), known AS (
    SELECT segment, origin, count(paid) AS known, max(development) FILTER (paid IS NOT NULL) AS age
    FROM cells GROUP BY ALL
)
SELECT
    segment, end_of(origin) AS period_end,
    format(
        'origin starting {}: {}', end_of(origin - 1) + 1,
        coalesce(age - known || ' of ' || age || ' cells unknown', 'no cell known, so nothing is projected')
    ) AS detail
FROM (SELECT segment, unnest(range(first_origin, last_origin + 1)) AS origin FROM extents)
LEFT JOIN known USING (segment, origin)
WHERE age IS NULL OR known < age
