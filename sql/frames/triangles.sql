SELECT
    *, period_of(origin) >= earliest_origin() AS within_history,
    coalesce(segment IN (SELECT segment FROM claims), false) AS also_in_claims
FROM triangles
