SELECT * FROM yield_curve WHERE hash(term_years) % $parts = $part ORDER BY row
