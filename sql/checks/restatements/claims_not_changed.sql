-- No claim has changed its segment or dates. The amount is the paid that moved to other cells.
-- severity: warning
-- fields: claims.segment, claims.accident_date, claims.report_date
SELECT
    now.claim AS row, now.segment, claim_id, end_of(now.origin) AS period_end,
    if(now.segment <> before.segment OR now.origin <> before.origin, coalesce(paid, 0), 0) AS amount,
    concat_ws(
        '; ',
        if(now.segment <> before.segment, format('segment was {}', before.segment), NULL),
        if(now.accident_date <> before.accident_date, format('accident was {}, now {}', before.accident_date, now.accident_date), NULL),
        if(now.report_date <> before.report_date, format('report was {}, now {}', before.report_date, now.report_date), NULL)
    ) AS detail
FROM main.placed_claims AS now
JOIN previous.placed_claims AS before USING (claim_id)
LEFT JOIN (
    SELECT claim_id, sum(amount) AS paid FROM previous.transactions WHERE kind = 'payment' GROUP BY claim_id
) USING (claim_id)
WHERE now.segment <> before.segment OR now.accident_date <> before.accident_date OR now.report_date <> before.report_date
