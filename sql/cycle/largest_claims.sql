-- For each cell of the monitoring grid, the claims that moved most: by payments, or by incurred cost.
WITH recent AS (
    SELECT claim, claim_id, segment, origin, period, kind, amount, row FROM events
    WHERE kind IN ('payment', 'case_estimate')
        AND claim IN (SELECT claim FROM events WHERE period >= (SELECT min(first_period) FROM monitored))
), by_period AS (
    SELECT
        claim, claim_id, segment, origin, period,
        coalesce(sum(amount) FILTER (kind = 'payment'), 0) AS paid,
        arg_max(amount, row) FILTER (kind = 'case_estimate') AS balance
    FROM recent GROUP BY ALL
), changes AS (
    SELECT
        *,
        coalesce(balance - coalesce(lag(balance IGNORE NULLS) OVER (PARTITION BY claim ORDER BY period), 0), 0) AS case_change
    FROM by_period
), in_cells AS (
    SELECT
        monitored.segment, cell, claim_id, origin, by_incurred, sum(paid) AS paid, sum(case_change) AS case_change
    FROM changes JOIN monitored
        ON changes.segment = monitored.segment AND period >= first_period
        AND period - origin + 1 BETWEEN first_development AND last_development
    GROUP BY ALL
)
SELECT
    segment, cell,
    row_number() OVER (
        PARTITION BY segment, cell ORDER BY abs(if(by_incurred, paid + case_change, paid)) DESC, claim_id
    ) AS position,
    claim_id, end_of(origin - 1) + 1 AS origin, paid::DOUBLE AS paid, case_change::DOUBLE AS case_change
FROM in_cells
WHERE paid <> 0 OR case_change <> 0
QUALIFY position <= $most
