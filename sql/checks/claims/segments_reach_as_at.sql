-- No segment's data stops early.
-- severity: warning
-- fields: claims.report_date, transactions.transaction_date
-- A silence counts if it lasts a year, or if the year before it suggests ten or more missing transactions.
WITH last_seen AS (
    SELECT segment, max(period) AS last_period FROM activity WHERE transactions > 0 GROUP BY segment
)
SELECT
    segment, end_of(coalesce(last_period, min(period))) AS period_end,
    coalesce('no transaction after ' || end_of(last_period), 'no transaction at all') AS detail
FROM activity LEFT JOIN last_seen USING (segment)
GROUP BY segment, last_period
HAVING last_period IS NULL
    OR period_of(as_at()) - last_period >= periods_a_year()
    OR (period_of(as_at()) - last_period)
        * avg(transactions) FILTER (period BETWEEN last_period - periods_a_year() + 1 AND last_period) >= 10
