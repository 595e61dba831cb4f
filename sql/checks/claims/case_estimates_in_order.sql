-- Different case estimates on one claim and day have identifiers to put them in order.
-- severity: warning
-- fields: transactions.transaction_id
SELECT
    segment, claim_id, period_end_of(transaction_date) AS period_end, max(amount) - min(amount) AS amount,
    format('{} case estimates on {}; the last as read is taken', count(*), transaction_date) AS detail
FROM events
WHERE kind = 'case_estimate' AND transaction_id IS NULL
GROUP BY segment, claim_id, transaction_date HAVING min(amount) <> max(amount)
