-- No claim looks like a bordereau: many claims processed under one number.
-- severity: warning
-- fields: transactions.claim_id
-- Either many payments on one day, or at least 100 in all and twenty times the segment's average.
WITH averages AS (
    SELECT segment, avg(payments) AS average FROM positions JOIN placed_claims USING (claim) GROUP BY segment
), candidates AS (
    SELECT claim, segment, claim_id, origin, paid, payments, average
    FROM placed_claims JOIN positions USING (claim) JOIN averages USING (segment)
    WHERE payments >= least(getvariable('bordereau_payments'), 100)
), days AS (
    SELECT claim_id, count(*) AS in_a_day
    FROM transactions SEMI JOIN candidates USING (claim_id)
    WHERE kind = 'payment' GROUP BY claim_id, transaction_date
), busiest AS (
    SELECT claim_id, max(in_a_day) AS in_a_day FROM days GROUP BY claim_id
)
SELECT
    claim AS row, segment, claim_id, end_of(origin) AS period_end, paid AS amount,
    format('{} payments, up to {} in a day', payments, in_a_day) AS detail
FROM candidates JOIN busiest USING (claim_id)
WHERE in_a_day >= getvariable('bordereau_payments') OR payments >= greatest(100, 20 * average)
