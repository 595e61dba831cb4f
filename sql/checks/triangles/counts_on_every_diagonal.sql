-- A segment that has counts has them in every period in which it has payments.
-- severity: warning
-- fields: triangles.reported, triangles.finalised
WITH diagonals AS (
    SELECT segment, period, count(*) FILTER (reported <> 0) AS reported, count(*) FILTER (finalised <> 0) AS finalised
    FROM cells WHERE paid <> 0 GROUP BY ALL
)
SELECT segment, end_of(period) AS period_end, format('no {} counts', what) AS detail
FROM (UNPIVOT diagonals ON reported, finalised INTO NAME what VALUE counted)
QUALIFY counted = 0 AND max(counted) OVER (PARTITION BY segment, what) > 0
