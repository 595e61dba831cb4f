-- No earlier transaction has been altered. The amount is the change in it.
-- severity: warning
-- fields: transactions.amount, transactions.kind, transactions.transaction_date
SELECT
    segment, now.claim_id, transaction_id, period_end_of(before.transaction_date) AS period_end,
    coalesce(now.amount, 0) - coalesce(before.amount, 0) AS amount,
    format(
        'was {} on {} for claim {}; now {} on {}',
        concat_ws(' ', before.payment_type, before.kind, money(before.amount)), before.transaction_date, before.claim_id,
        concat_ws(' ', now.payment_type, now.kind, money(now.amount)), now.transaction_date
    ) AS detail
FROM (FROM restated_transactions WHERE side = 1) AS now
JOIN (FROM restated_transactions WHERE side = -1) AS before USING (transaction_id)
LEFT JOIN main.placed_claims ON placed_claims.claim_id = now.claim_id
