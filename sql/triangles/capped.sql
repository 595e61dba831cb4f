-- Paid and incurred with each claim's running total limited to its segment's cap, and the claims over it.
WITH periods AS (
    SELECT
        claim, segment, origin, period, cap::DECIMAL(28, 6) AS cap,
        coalesce(sum(amount) FILTER (kind = 'payment'), 0) AS payments,
        arg_max(amount, row) FILTER (kind = 'case_estimate') AS balance
    FROM events JOIN (SELECT unnest($segments) AS segment, unnest($caps) AS cap) USING (segment)
    GROUP BY ALL
), running AS (
    SELECT
        *,
        sum(payments) OVER history AS paid,
        paid + coalesce(last_value(balance IGNORE NULLS) OVER history, 0) AS incurred
    FROM periods
    WINDOW history AS (PARTITION BY claim ORDER BY period)
), levels AS (
    SELECT
        claim, segment, origin, period,
        least(paid, cap) AS capped_paid,
        least(incurred, cap) AS capped_incurred,
        (incurred > cap)::DECIMAL(38, 6) AS large_claims
    FROM running
), changes AS (
    SELECT *, level - lag(level, 1, 0) OVER (PARTITION BY claim, measure ORDER BY period) AS change
    FROM (UNPIVOT levels ON capped_paid, capped_incurred, large_claims INTO NAME measure VALUE level)
)
SELECT
    segment, measure, origin, period - origin + 1 AS development,
    sum(sum(change)) OVER (PARTITION BY segment, measure, origin ORDER BY period)::DOUBLE AS value
FROM changes
GROUP BY segment, measure, origin, period
