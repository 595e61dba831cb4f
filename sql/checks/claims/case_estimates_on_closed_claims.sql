-- No closed claim still has a case estimate.
-- severity: warning
-- fields: transactions.amount, claims.finalised_date
SELECT
    claim AS row, segment, claim_id, period_end_of(status_date) AS period_end, case_estimate AS amount,
    format('closed on {}', status_date) AS detail
FROM positions JOIN placed_claims USING (claim)
WHERE closed AND case_estimate <> 0
