-- Single claims in groups: as reported, as first finalised, and as paid afterwards. A later event never
-- changes a group. A profile is the list of the claim's covariates, if the snapshot has any.
WITH profiles AS (
    -- The segment is in the pattern only so that it always matches a column.
    SELECT claim, listed[2:] AS profile
    FROM (SELECT row AS claim, list_value(*COLUMNS('^segment$|^covariate_')) AS listed FROM claims)
), closings AS MATERIALIZED (
    SELECT
        claim, greatest(first_day, report_date, accident_date) AS day,
        period_of(greatest(first_day, report_date, accident_date)) AS closed
    FROM (SELECT claim, min(day) AS first_day FROM status_events WHERE closes GROUP BY claim)
    JOIN placed_claims USING (claim)
), payments AS (
    SELECT claim, period, sum(amount) AS amount
    FROM (
        SELECT claim, greatest(period, closed) AS period, amount
        FROM events JOIN closings USING (claim) WHERE kind = 'payment'
        UNION ALL
        SELECT claim, closed, 0 FROM closings
    )
    GROUP BY ALL
), later AS (
    SELECT claim, period, sum(amount) OVER (PARTITION BY claim ORDER BY period) - amount AS paid_before
    FROM payments SEMI JOIN (FROM payments JOIN closings USING (claim) WHERE period > closed) USING (claim)
), caps AS (
    SELECT unnest($segments::VARCHAR[]) AS segment, unnest($caps::DOUBLE[])::DECIMAL(28, 6) AS cap
), entries AS (
    SELECT
        claim, segment, origin, period,
        if(period = closed, 'finalised', 'paid_later') AS part,
        if(period = closed, 2 * (12 * year(day) + month(day)) + (day(day) > 15)::INTEGER, 0) AS half_month,
        least(coalesce(paid_before, 0) + amount, cap) - least(coalesce(paid_before, 0), cap) AS amount
    FROM payments JOIN closings USING (claim) JOIN placed_claims USING (claim)
    LEFT JOIN later USING (claim, period) LEFT JOIN caps USING (segment)
    UNION ALL
    SELECT claim, segment, origin, greatest(period_of(report_date), origin), 'reported', 0, 0 FROM placed_claims
)
SELECT
    segment, part, origin, period, half_month, profile, count(*) AS claims, sum(amount)::DOUBLE AS amount
FROM entries JOIN profiles USING (claim)
WHERE period <= period_of(as_at())
GROUP BY ALL
ORDER BY ALL
