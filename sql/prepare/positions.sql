-- Where each claim stands at the as-at date.
CREATE TEMPORARY TABLE positions AS
WITH money AS (
    SELECT
        claim,
        sum(amount) FILTER (kind = 'payment') AS paid,
        arg_max(amount, row) FILTER (kind = 'case_estimate') AS case_estimate,
        count(*) FILTER (kind = 'payment') AS payments,
        count(*) FILTER (kind = 'payment' AND amount < 0) AS refunds,
        max(transaction_date) FILTER (kind IN ('payment', 'case_estimate') AND amount <> 0) AS last_moved
    FROM events GROUP BY claim
), status AS (
    SELECT claim, closes AS closed, day AS status_date FROM status_events WHERE next_day IS NULL
)
SELECT
    claim, coalesce(paid, 0) AS paid, coalesce(case_estimate, 0) AS case_estimate,
    coalesce(payments, 0) AS payments, coalesce(refunds, 0) AS refunds,
    coalesce(closed, false) AS closed, status_date, last_moved
FROM placed_claims LEFT JOIN money USING (claim) LEFT JOIN status USING (claim);

-- Each segment's activity in every period from its first report to the as-at date.
CREATE TEMPORARY TABLE activity AS
WITH counts AS (
    SELECT
        segment, period,
        count(*) FILTER (event = 'report') AS reported,
        count(*) FILTER (event = 'finalise' AND changes_status) AS finalised,
        count(*) FILTER (event = 'reopen' AND changes_status) AS reopened
    FROM counted_events GROUP BY ALL
), volumes AS (
    SELECT
        segment, period, sum(transactions)::BIGINT AS transactions,
        sum(transactions) FILTER (kind = 'payment')::BIGINT AS payments
    FROM movements GROUP BY ALL
), grid AS (
    SELECT segment, unnest(range(min(period), period_of(as_at()) + 1)) AS period FROM counts GROUP BY segment
), filled AS (
    SELECT segment, period, coalesce(COLUMNS('reported|finalised|reopened|transactions|payments'), 0)
    FROM grid LEFT JOIN counts USING (segment, period) LEFT JOIN volumes USING (segment, period)
)
SELECT
    *,
    sum(reported + reopened - finalised) OVER history AS open,
    row_number() OVER history AS age
FROM filled
WINDOW history AS (PARTITION BY segment ORDER BY period);
