-- What the triangles' latest diagonals must add up to, taken from the snapshot's own rows, with the part
-- that has no place in a triangle because it failed a check.
WITH marked AS NOT MATERIALIZED (
    SELECT
        transactions.*, placed_claims.claim IS NULL OR transaction_date IS NULL AS left_out
    FROM transactions LEFT JOIN placed_claims USING (claim_id)
), latest_cells AS (
    SELECT
        measure, arg_max(value, (development, -row)) AS value,
        arg_max(row NOT IN (SELECT row FROM cells), (development, -row)) AS left_out
    FROM (
        UNPIVOT (SELECT row, segment, origin, development, paid, reported, incurred - paid AS case_estimates FROM triangles)
        ON paid, reported, case_estimates INTO NAME measure VALUE value
    )
    GROUP BY segment, origin, measure
), parts AS (
    SELECT
        CASE kind
            WHEN 'payment' THEN 'paid'
            WHEN 'recovery' THEN 'recoveries'
            WHEN 'reinsurance_recovery' THEN 'reinsurance_recoveries'
            ELSE 'unknown_kinds'
        END AS measure,
        amount AS value,
        left_out OR measure = 'unknown_kinds' AS left_out
    FROM marked WHERE coalesce(kind, '') NOT IN ('case_estimate', 'finalise', 'reopen')
    UNION ALL
    SELECT 'case_estimates', arg_max(amount, row), left_out
    FROM marked WHERE kind = 'case_estimate' GROUP BY claim_id, left_out
    UNION ALL
    SELECT 'reported', 1, claim IS NULL FROM claims LEFT JOIN placed_claims ON claim = row
    UNION ALL
    FROM latest_cells
)
SELECT
    measure, coalesce(sum(value), 0)::DOUBLE AS total,
    coalesce(sum(value) FILTER (left_out), 0)::DOUBLE AS left_out
FROM parts GROUP BY measure ORDER BY measure
