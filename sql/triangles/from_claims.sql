-- Every measure's value in each cell where it moves. Sums are exact decimals; the caller carries values
-- forward through the cells between.
WITH paying AS (
    SELECT claim, period FROM events WHERE kind = 'payment' GROUP BY ALL HAVING sum(amount) > 0
), active AS (
    SELECT segment, origin, period, count(*) AS active, count(*) FILTER (earlier = period - 1) AS continuing
    FROM (SELECT *, lag(period) OVER (PARTITION BY claim ORDER BY period) AS earlier FROM paying)
    JOIN placed_claims USING (claim)
    GROUP BY ALL
), changes AS (
    SELECT segment, origin, period, kind AS source, amount AS change
    FROM movements WHERE kind IN ('payment', 'recovery', 'reinsurance_recovery', 'case_estimate')
    UNION ALL
    SELECT segment, origin, period, event, count(*) FROM counted_events WHERE changes_status GROUP BY ALL
    UNION ALL
    -- A count of active claims belongs to its own period, so it is taken back out in the next.
    SELECT segment, origin, period + later, source, (1 - 2 * later) * claims
    FROM (UNPIVOT active ON active, continuing INTO NAME source VALUE claims), (VALUES (0), (1)) AS steps (later)
), recipes (measure, source, weight) AS (
    VALUES
        ('paid', 'payment', 1),
        ('recoveries', 'recovery', 1),
        ('reinsurance_recoveries', 'reinsurance_recovery', 1),
        ('case_estimates', 'case_estimate', 1),
        ('incurred', 'payment', 1), ('incurred', 'case_estimate', 1),
        ('reported', 'report', 1),
        ('finalised', 'finalise', 1), ('finalised', 'reopen', -1),
        ('reopened', 'reopen', 1),
        ('open', 'report', 1), ('open', 'finalise', -1), ('open', 'reopen', 1),
        ('active', 'active', 1),
        ('continuing', 'continuing', 1)
)
SELECT
    segment, measure, origin, period - origin + 1 AS development,
    sum(sum(if(weight > 0, change, -change))) OVER (PARTITION BY segment, measure, origin ORDER BY period)::DOUBLE AS value
FROM changes JOIN recipes USING (source)
WHERE period <= period_of(as_at())
GROUP BY segment, measure, origin, period
