-- A claim's finalisation date agrees with its finalise and reopen events, which prevail.
-- severity: warning
-- fields: claims.finalised_date, transactions.kind
SELECT
    claim AS row, segment, claim_id, period_end_of(status_date) AS period_end,
    format(
        'finalised_date is {}, but the claim was last {} on {}',
        coalesce(finalised_date::VARCHAR, 'blank'), if(closed, 'finalised', 'reopened'), status_date
    ) AS detail
FROM positions JOIN placed_claims USING (claim)
WHERE segment IN (SELECT segment FROM placed_claims WHERE finalised_date IS NOT NULL)
    AND finalised_date IS DISTINCT FROM if(closed, status_date, NULL)
