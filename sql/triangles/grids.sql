-- The extent of each segment's triangles.
SELECT
    segment, min(origin) AS first_origin, period_of(as_at()) - min(origin) + 1 AS developments,
    false AS supplied
FROM placed_claims GROUP BY segment
UNION ALL
SELECT segment, min(origin), coalesce(max(development) FILTER (coalesce(paid, incurred) IS NOT NULL), 1), true
FROM cells GROUP BY segment
ORDER BY segment
