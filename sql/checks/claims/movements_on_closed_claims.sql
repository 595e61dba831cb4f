-- No payment is made, and no case estimate raised, on a claim while it is closed.
-- severity: warning
-- fields: transactions.kind, transactions.transaction_date, claims.finalised_date
-- Recoveries often arrive after finalisation, so they are not listed.
SELECT
    events.row, segment, claim_id, events.transaction_id, end_of(period) AS period_end, amount,
    format('{} on {}, closed since {}', kind, transaction_date, day) AS detail
FROM events JOIN status_events USING (claim)
WHERE kind IN ('payment', 'case_estimate') AND amount <> 0
    AND closes AND transaction_date > day AND transaction_date < coalesce(next_day, DATE 'infinity')
