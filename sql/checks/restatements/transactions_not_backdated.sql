-- No new transaction is dated on or before the previous as-at date.
-- severity: warning
-- fields: transactions.transaction_date
SELECT
    segment, claim_id, transaction_id, period_end_of(transaction_date) AS period_end, amount,
    format('{} dated {}', kind, transaction_date) AS detail
FROM (FROM restated_transactions WHERE side = 1)
ANTI JOIN (FROM restated_transactions WHERE side = -1) USING (transaction_id)
LEFT JOIN main.placed_claims USING (claim_id)
