-- Each segment's latest balance. Only one at the as-at date is valued.
SELECT segment, period_end, sum(unearned_premium)::DOUBLE AS unearned_premium
FROM exposure
WHERE period_end <= as_at() AND unearned_premium IS NOT NULL
GROUP BY segment, period_end
QUALIFY period_end = max(period_end) OVER (PARTITION BY segment)
