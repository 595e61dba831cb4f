-- The cash that an extract at the end of its own period would not hold: it was booked, or its claim was
-- reported, in a later one.
WITH cash AS (
    SELECT
        events.segment, if(kind = 'payment', 'paid', replace(kind, 'recovery', 'recoveries')) AS measure,
        events.origin, period, period_of(greatest(ledger_date, report_date)) AS seen, amount
    FROM events JOIN placed_claims USING (claim)
    WHERE kind IN ('payment', 'recovery', 'reinsurance_recovery')
)
SELECT segment, measure, origin, period, seen, sum(amount)::DOUBLE AS amount
FROM cash WHERE seen > period
GROUP BY ALL ORDER BY ALL
