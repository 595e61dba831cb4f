-- The segments and payment types are those of the previous snapshot.
-- severity: warning
-- fields: claims.segment, triangles.segment, transactions.payment_type
WITH names AS (
    SELECT segment, 'segment' AS what, 1 AS side FROM main.placed_claims
    UNION SELECT segment, 'segment', 1 FROM main.cells
    UNION SELECT segment, 'segment', -1 FROM previous.placed_claims
    UNION SELECT segment, 'segment', -1 FROM previous.cells
    UNION SELECT segment, 'payment type ' || payment_type, 1 FROM main.events WHERE payment_type IS NOT NULL
    UNION SELECT segment, 'payment type ' || payment_type, -1 FROM previous.events WHERE payment_type IS NOT NULL
)
SELECT segment, format(if(sum(side) > 0, 'new {}', '{} has gone'), what) AS detail
FROM names GROUP BY segment, what HAVING sum(side) <> 0
