-- No payment type appears for the first time in the latest period.
-- severity: warning
-- fields: transactions.payment_type
WITH types AS (
    SELECT segment, payment_type, min(period) AS first_period, sum(amount) AS amount
    FROM movements WHERE kind = 'payment' AND payment_type IS NOT NULL GROUP BY ALL
)
SELECT segment, as_at() AS period_end, amount, format('{} is new', payment_type) AS detail
FROM types
QUALIFY first_period = period_of(as_at()) AND min(first_period) OVER (PARTITION BY segment) < first_period
