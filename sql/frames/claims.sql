-- The queries in this folder give each table as its expectation suite sees it. A large table comes in
-- $parts parts, split by its key so that every copy of a key is in the same part.
SELECT *, period_of(accident_date) >= earliest_origin() AS within_history
FROM claims
WHERE hash(claim_id) % $parts = $part
ORDER BY row
