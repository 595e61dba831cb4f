-- No payment on an earlier diagonal has moved. The amount is the change in that cell's payments.
-- severity: warning
-- fields: transactions.amount, triangles.paid
WITH sides AS (
    SELECT segment, origin, period, amount FROM main.events
    WHERE kind = 'payment' AND greatest(transaction_date, ledger_date) <= getvariable('previous_as_at')
    UNION ALL
    SELECT segment, origin, period, -amount FROM previous.events WHERE kind = 'payment'
    UNION ALL
    SELECT segment, origin, period, paid - lag(paid, 1, 0) OVER (PARTITION BY segment, origin ORDER BY period)
    FROM main.cells WHERE paid IS NOT NULL AND end_of(period) <= getvariable('previous_as_at')
    UNION ALL
    SELECT segment, origin, period, lag(paid, 1, 0) OVER (PARTITION BY segment, origin ORDER BY period) - paid
    FROM previous.cells WHERE paid IS NOT NULL
)
SELECT segment, end_of(period) AS period_end, sum(amount) AS amount, cell_name(origin, period - origin + 1) AS detail
FROM sides GROUP BY segment, origin, period HAVING sum(amount) <> 0
