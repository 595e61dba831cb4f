-- No payment or recovery repeats another's claim, date, kind, type and amount.
-- severity: warning
-- fields: transactions.amount
WITH cash AS NOT MATERIALIZED (
    SELECT *, hash(claim_id, transaction_date, kind, amount, payment_type) AS likeness
    FROM transactions
    WHERE kind IN ('payment', 'recovery', 'reinsurance_recovery') AND amount <> 0 AND transaction_date IS NOT NULL
), compared AS (
    -- The hash finds the few rows worth comparing value by value.
    SELECT *, min(row) OVER alike AS first_row, count(*) OVER alike AS copies
    FROM cash WHERE likeness IN (SELECT likeness FROM cash GROUP BY likeness HAVING count(*) > 1)
    WINDOW alike AS (PARTITION BY claim_id, transaction_date, kind, amount, payment_type)
)
SELECT
    row, segment, claim_id, transaction_id, end_of(greatest(period_of(transaction_date), origin)) AS period_end, amount,
    format('{} of {} on {} is one of {} alike', kind, money(amount), transaction_date, copies) AS detail
FROM placed_claims JOIN compared USING (claim_id)
WHERE row > first_row
