-- No segment starts up or winds down within its triangle.
-- severity: info
-- fields: triangles.paid
WITH origins AS (
    SELECT segment, origin, bool_or(paid <> 0 OR coalesce(incurred, 0) <> 0 OR coalesce(reported, 0) <> 0) AS has_claims
    FROM cells GROUP BY ALL
)
SELECT
    segment,
    coalesce(
        format(
            'claims only in the origins from {} to {}',
            end_of(min(origin) FILTER (has_claims) - 1) + 1, end_of(max(origin) FILTER (has_claims))
        ),
        'no claims in any origin'
    ) AS detail
FROM origins GROUP BY segment
HAVING NOT coalesce(arg_min(has_claims, origin) AND arg_max(has_claims, origin), false)
