-- No payment or recovery repeats another's claim, date, kind, type and amount.
-- severity: warning
-- fields: transactions.amount
SELECT
    events.row, segment, events.claim_id, transaction_id, end_of(period) AS period_end, events.amount,
    format('{} of {} on {} is one of {} alike', events.kind, money(events.amount), events.transaction_date, copies) AS detail
FROM events JOIN (
    SELECT claim_id, transaction_date, kind, amount, payment_type, min(row) AS first_row, count(*) AS copies
    FROM transactions
    WHERE kind IN ('payment', 'recovery', 'reinsurance_recovery') AND amount <> 0
    GROUP BY ALL HAVING count(*) > 1
) AS repeated
    ON events.claim_id = repeated.claim_id AND events.transaction_date = repeated.transaction_date
    AND events.kind = repeated.kind AND events.amount = repeated.amount
    AND events.payment_type IS NOT DISTINCT FROM repeated.payment_type AND events.row > first_row
