SELECT * FROM inflation WHERE hash(period_end) % $parts = $part ORDER BY row
