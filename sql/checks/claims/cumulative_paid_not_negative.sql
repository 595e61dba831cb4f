-- No claim's payments to date are below zero at the end of any day.
-- severity: warning
-- fields: transactions.amount
WITH running AS (
    SELECT
        segment, claim_id, transaction_date,
        sum(sum(amount)) OVER (PARTITION BY claim_id ORDER BY transaction_date) AS paid
    FROM events SEMI JOIN (SELECT claim FROM positions WHERE refunds > 0) USING (claim)
    WHERE kind = 'payment'
    GROUP BY segment, claim_id, transaction_date
)
SELECT
    segment, claim_id, period_end_of(min(transaction_date)) AS period_end, min(paid) AS amount,
    format('below zero from {}', min(transaction_date)) AS detail
FROM running WHERE paid < 0
GROUP BY segment, claim_id
