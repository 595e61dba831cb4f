SELECT * FROM exposure WHERE hash(segment) % $parts = $part ORDER BY row
