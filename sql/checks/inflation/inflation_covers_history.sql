-- The index runs from the first origin to the as-at date. Beyond its ends it goes on at its average rate.
-- severity: warning
-- fields: inflation.period_end
WITH needed AS (
    SELECT end_of(min(origin)) AS first_day FROM (SELECT origin FROM placed_claims UNION SELECT origin FROM cells)
)
SELECT
    max(period_end) AS period_end,
    format('runs from {} to {}; {} to {} is needed', min(period_end), max(period_end), first_day, as_at()) AS detail
FROM inflation, needed GROUP BY first_day
HAVING min(period_end) > first_day OR max(period_end) < as_at()
