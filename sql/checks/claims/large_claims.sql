-- No claim is large enough to need a look of its own.
-- severity: info
-- fields: transactions.amount
WITH costs AS (
    SELECT
        claim, segment, claim_id, origin, closed, paid + case_estimate AS incurred,
        avg(incurred) FILTER (incurred > 0) OVER (PARTITION BY segment) AS average
    FROM positions JOIN placed_claims USING (claim)
)
SELECT
    claim AS row, segment, claim_id, end_of(origin) AS period_end, incurred AS amount,
    format('{}; {:.0f} times the average incurred cost', if(closed, 'closed', 'open'), incurred / average) AS detail
FROM costs
WHERE incurred >= coalesce(getvariable('large_claim'), getvariable('large_claim_multiple') * average)
