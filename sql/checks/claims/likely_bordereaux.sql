-- No claim looks like a bordereau: many claims processed under one number.
-- severity: warning
-- fields: transactions.claim_id
-- Either many payments on one day, or at least 100 in all and twenty times the segment's average.
WITH candidates AS (
    SELECT claim, segment, claim_id, origin, paid, payments, avg(payments) OVER (PARTITION BY segment) AS average
    FROM positions JOIN placed_claims USING (claim)
    QUALIFY payments >= least(getvariable('bordereau_payments'), 100)
), days AS (
    SELECT claim_id, count(*) AS in_a_day
    FROM transactions SEMI JOIN candidates USING (claim_id)
    WHERE kind = 'payment' GROUP BY claim_id, transaction_date
)
SELECT
    claim AS row, segment, claim_id, end_of(origin) AS period_end, paid AS amount,
    format('{} payments, up to {} in a day', payments, max(in_a_day)) AS detail
FROM candidates JOIN days USING (claim_id)
GROUP BY claim, segment, claim_id, origin, paid, payments, average
HAVING max(in_a_day) >= getvariable('bordereau_payments') OR payments >= greatest(100, 20 * average)
