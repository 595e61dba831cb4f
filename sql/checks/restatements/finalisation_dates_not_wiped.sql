-- No finalisation date has been wiped or moved. The amount is what had been paid on the claim.
-- severity: warning
-- fields: claims.finalised_date
SELECT
    now.claim AS row, now.segment, claim_id, period_end_of(before.finalised_date) AS period_end,
    coalesce(paid, 0) AS amount,
    format(
        'finalised_date was {}, now {}; {}',
        before.finalised_date, coalesce(now.finalised_date::VARCHAR, 'blank'),
        if(kept.claim IS NULL, 'the finalisation has left that diagonal', 'its finalise event keeps that diagonal as it was')
    ) AS detail
FROM main.placed_claims AS now
JOIN previous.placed_claims AS before USING (claim_id)
LEFT JOIN (SELECT DISTINCT claim, day FROM main.status_events WHERE closes) AS kept
    ON kept.claim = now.claim AND kept.day = before.finalised_date
LEFT JOIN (
    SELECT claim_id, sum(amount) AS paid FROM previous.transactions WHERE kind = 'payment' GROUP BY claim_id
) USING (claim_id)
WHERE before.finalised_date IS NOT NULL AND now.finalised_date IS DISTINCT FROM before.finalised_date
