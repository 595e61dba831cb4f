-- The origin is staged as the first day of its period.
SELECT * EXCLUDE (position) REPLACE (origin::DATE AS origin)
FROM staged
WHERE coalesce(period_of(origin::DATE) + coalesce(development, 1) - 1 <= period_of(as_at()), true)
ORDER BY ALL
