-- No new claim has a report date on or before the previous as-at date.
-- severity: warning
-- fields: claims.report_date
SELECT
    claim AS row, segment, claim_id, period_end_of(report_date) AS period_end,
    coalesce(paid, 0) AS amount, format('reported on {}', report_date) AS detail
FROM main.placed_claims
ANTI JOIN previous.claims USING (claim_id)
LEFT JOIN (SELECT claim_id, sum(paid) AS paid FROM restated_transactions GROUP BY claim_id) USING (claim_id)
WHERE report_date <= getvariable('previous_as_at')
