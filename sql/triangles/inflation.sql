SELECT period_end, avg("index")::DOUBLE AS level
FROM inflation
WHERE period_end IS NOT NULL AND "index" > 0
GROUP BY period_end
ORDER BY period_end
