-- No case estimate is negative. Each is a balance, not a change in one.
-- severity: warning
-- fields: transactions.amount
SELECT
    row, segment, claim_id, transaction_id, end_of(period) AS period_end, amount,
    format('case estimate on {}', transaction_date) AS detail
FROM events
WHERE kind = 'case_estimate' AND amount < 0
