SELECT * EXCLUDE (position)
FROM staged
WHERE NOT after_as_at(period_end)
ORDER BY ALL
