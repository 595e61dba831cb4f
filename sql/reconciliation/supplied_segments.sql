-- The segments given as triangles, and whether the ledger has them.
WITH groups AS (
    SELECT unnest($members::VARCHAR[]) AS segment, unnest($groups::VARCHAR[]) AS ledger_segment
)
SELECT DISTINCT segment, coalesce(coalesce(ledger_segment, segment) IN (SELECT segment FROM ledger), false) AS in_ledger
FROM cells LEFT JOIN groups USING (segment)
ORDER BY segment
