-- The transactions added up by cell, kind, type and the month in which they reach the ledger, so that the
-- checks, the reconciliation and the triangles share one pass over them. The amount of a case estimate is
-- its change from the claim's one before.
CREATE TABLE movements AS
WITH case_changes AS (
    -- An estimate that was booked after a later one never stood in the ledger, so it goes in with that one.
    SELECT
        claim, period,
        amount - lead(amount, 1, 0) OVER latest_first AS amount,
        min(ledger_date) OVER latest_first AS ledger_date
    FROM events WHERE kind = 'case_estimate'
    WINDOW latest_first AS (PARTITION BY claim ORDER BY row DESC ROWS UNBOUNDED PRECEDING)
), changes AS (
    SELECT segment, origin, period, ledger_date, kind, payment_type, amount
    FROM events WHERE kind IS DISTINCT FROM 'case_estimate'
    UNION ALL
    SELECT segment, origin, period, ledger_date, 'case_estimate', NULL, amount
    FROM case_changes JOIN placed_claims USING (claim)
)
SELECT
    segment, origin, period, last_day(ledger_date) AS ledger_month, kind, payment_type,
    count(*) AS transactions, sum(amount) AS amount
FROM changes GROUP BY ALL;
