-- Paid by payment type, for the segments that record one.
SELECT
    segment, coalesce(payment_type, '(blank)') AS measure, origin, period - origin + 1 AS development,
    sum(sum(amount)) OVER (PARTITION BY segment, payment_type, origin ORDER BY period)::DOUBLE AS value
FROM movements
WHERE kind = 'payment'
GROUP BY segment, payment_type, origin, period
