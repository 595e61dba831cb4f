-- A balance, so only the one at the as-at date will do.
SELECT segment, sum(unearned_premium)::DOUBLE AS unearned_premium
FROM exposure
WHERE period_end = as_at() AND unearned_premium IS NOT NULL
GROUP BY segment
