-- No segment appears for the first time in the latest period.
-- severity: warning
-- fields: claims.segment
SELECT segment, as_at() AS period_end, format('new, with {} claims', reported) AS detail
FROM activity
WHERE age = 1 AND period = period_of(as_at()) AND period > (SELECT min(period) FROM activity)
