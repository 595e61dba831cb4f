-- Run once for the snapshot in hand, and again in the schema "previous" for the one it is compared with.

-- The claims that have a place in a triangle. The others fail a blocking check.
CREATE TABLE placed_claims AS
SELECT
    row AS claim, claim_id, segment, accident_date, report_date, finalised_date,
    period_of(accident_date) AS origin
FROM claims
WHERE row IN (SELECT min(row) FROM claims WHERE claim_id IS NOT NULL GROUP BY claim_id)
    AND segment IS NOT NULL AND lower(segment) <> 'total' AND report_date IS NOT NULL
    AND period_of(accident_date) BETWEEN earliest_origin() AND period_of(as_at());

-- Each transaction beside its claim. One dated before its accident counts in the first development period.
CREATE VIEW events AS
SELECT
    transactions.*, claim, segment, origin,
    greatest(period_of(transaction_date), origin) AS period,
    coalesce(booked_date, transaction_date) AS ledger_date
FROM transactions JOIN placed_claims USING (claim_id)
WHERE transaction_date IS NOT NULL AND (amount IS NOT NULL OR kind IN ('finalise', 'reopen'));

-- Finalisations and reopenings. A claim's finalised_date stands in only where it has no finalise event.
-- An event that repeats the claim's status changes nothing.
CREATE TABLE status_events AS
WITH recorded AS (
    SELECT claim, row, transaction_id, transaction_date AS day, kind = 'finalise' AS closes
    FROM events WHERE kind IN ('finalise', 'reopen')
), dated AS (
    SELECT claim, NULL AS row, NULL AS transaction_id, finalised_date AS day, true AS closes
    FROM placed_claims ANTI JOIN (SELECT claim FROM recorded WHERE closes) USING (claim)
    WHERE finalised_date IS NOT NULL
)
SELECT
    *,
    closes <> lag(closes, 1, false) OVER history AS changes_status,
    lead(day) OVER history AS next_day
FROM (FROM recorded UNION ALL FROM dated)
WINDOW history AS (PARTITION BY claim ORDER BY day, row NULLS LAST);

-- A claim is not counted as finalised before it is counted as reported.
CREATE VIEW counted_events AS
WITH reports AS (
    SELECT claim, segment, origin, greatest(period_of(report_date), origin) AS period FROM placed_claims
)
SELECT segment, origin, period, 'report' AS event, true AS changes_status FROM reports
UNION ALL
SELECT segment, origin, greatest(period_of(day), period), if(closes, 'finalise', 'reopen'), changes_status
FROM status_events JOIN reports USING (claim);

-- The cells of supplied triangles, each once.
CREATE TABLE cells AS
SELECT
    * REPLACE (period_of(origin) AS origin),
    period_of(origin) + development - 1 AS period
FROM triangles
WHERE segment IS NOT NULL AND lower(segment) <> 'total' AND development >= 1
    AND period_of(origin) >= earliest_origin()
    AND segment NOT IN (SELECT segment FROM placed_claims)
QUALIFY row_number() OVER (PARTITION BY segment, origin, development ORDER BY row) = 1;

-- Exposure by origin. Rows that are evenly spaced more than a period apart, such as a year's premium
-- beside quarterly origins, are shared equally among the periods they cover.
CREATE VIEW spread_exposure AS
WITH periods AS (
    SELECT segment, period_of(period_end) AS period, sum(exposure) AS exposure, sum(earned_premium) AS earned_premium
    FROM exposure WHERE period_end IS NOT NULL GROUP BY ALL
), gaps AS (
    SELECT *, period - lag(period) OVER (PARTITION BY segment ORDER BY period) AS gap FROM periods
), spacings AS (
    -- The spacing may change, as when yearly history gives way to quarterly rows. A lone gap is missing rows.
    SELECT
        *,
        CASE
            WHEN gap IN (lag(gap) OVER history, lead(gap) OVER history) THEN gap
            WHEN gap IS NULL AND lead(gap) OVER history = lead(gap, 2) OVER history THEN lead(gap) OVER history
            ELSE coalesce(quantile_disc(gap, 0.5) OVER (PARTITION BY segment), 1)
        END AS spacing
    FROM gaps
    WINDOW history AS (PARTITION BY segment ORDER BY period)
), spans AS (
    SELECT *, least(spacing, gap, periods_a_year()) AS span FROM spacings
)
SELECT
    segment, unnest(range(period - span + 1, period + 1)) AS origin,
    exposure / span AS exposure, earned_premium / span AS earned_premium
FROM spans;
