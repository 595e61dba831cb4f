WITH known AS (
    SELECT claim_id, segment, accident_date, report_date, true AS claim_known FROM claims
    WHERE row IN (SELECT min(row) FROM claims GROUP BY claim_id)
)
SELECT
    transactions.*, segment, accident_date, report_date, period_end_of(transaction_date) AS period_end,
    coalesce(claim_known, false) OR claim_id IS NULL AS claim_known
FROM transactions LEFT JOIN known USING (claim_id)
