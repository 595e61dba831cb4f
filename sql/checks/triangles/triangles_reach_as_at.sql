-- Every origin is known up to the as-at date, or to the triangle's last development period.
-- severity: warning
-- fields: triangles.development, triangles.paid
WITH rows AS (
    SELECT segment, origin, max(development) AS age, max(period) AS period
    FROM cells WHERE paid IS NOT NULL GROUP BY ALL
)
SELECT segment, end_of(period) AS period_end, format('stops at {}', cell_name(origin, age)) AS detail
FROM rows
QUALIFY period < period_of(as_at()) AND age < max(age) OVER (PARTITION BY segment)
