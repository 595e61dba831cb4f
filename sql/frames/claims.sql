-- The queries in this folder give each table as its expectation suite sees it.
SELECT *, period_of(accident_date) >= earliest_origin() AS within_history
FROM claims
