-- Only an open claim is finalised, and only a closed claim is reopened.
-- severity: warning
-- fields: transactions.kind
SELECT
    row, segment, claim_id, transaction_id, period_end_of(day) AS period_end,
    format(if(closes, 'finalised on {} when already closed', 'reopened on {} when already open'), day) AS detail
FROM status_events JOIN placed_claims USING (claim)
WHERE NOT changes_status
