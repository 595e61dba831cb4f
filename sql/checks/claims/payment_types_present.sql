-- Where a segment's payments have types, every payment has one.
-- severity: warning
-- fields: transactions.payment_type
SELECT
    row, segment, claim_id, transaction_id, end_of(period) AS period_end, amount,
    format('payment on {} has no type', transaction_date) AS detail
FROM events
WHERE kind = 'payment' AND payment_type IS NULL
    AND segment IN (
        SELECT segment FROM movements WHERE kind = 'payment' GROUP BY segment
        HAVING count(payment_type) BETWEEN 1 AND count(*) - 1
    )
