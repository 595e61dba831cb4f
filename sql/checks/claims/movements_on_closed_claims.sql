-- No payment is made, and no case estimate raised, on a claim while it is closed.
-- severity: warning
-- fields: transactions.kind, transactions.transaction_date, claims.finalised_date
-- Recoveries often arrive after finalisation, so they are not listed.
WITH closures AS (
    -- Few claims move after they first close, and only those need be looked for among the transactions.
    SELECT claim_id, segment, origin, day, next_day
    FROM status_events JOIN positions USING (claim) JOIN placed_claims USING (claim)
    WHERE closes AND last_moved > day
), suspects AS MATERIALIZED (
    SELECT row, claim_id, transaction_id, transaction_date, kind, amount
    FROM transactions SEMI JOIN closures USING (claim_id)
    WHERE kind IN ('payment', 'case_estimate') AND amount <> 0
)
SELECT
    row, segment, claim_id, transaction_id, end_of(greatest(period_of(transaction_date), origin)) AS period_end, amount,
    format('{} on {}, closed since {}', kind, transaction_date, day) AS detail
FROM suspects JOIN closures USING (claim_id)
WHERE transaction_date > day AND transaction_date < coalesce(next_day, DATE 'infinity')
