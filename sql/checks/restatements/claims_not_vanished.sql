-- No claim in the previous snapshot has vanished. The amount is the paid that went with it.
-- severity: warning
-- fields: claims.claim_id
SELECT
    segment, claim_id, end_of(origin) AS period_end, -coalesce(paid, 0) AS amount,
    format('accident on {}, reported on {}', accident_date, report_date) AS detail
FROM previous.placed_claims
ANTI JOIN main.claims USING (claim_id)
LEFT JOIN (
    SELECT claim_id, sum(amount) AS paid FROM previous.transactions WHERE kind = 'payment' GROUP BY claim_id
) USING (claim_id)
