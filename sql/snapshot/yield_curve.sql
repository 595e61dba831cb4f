SELECT * EXCLUDE (position)
FROM staged
WHERE NOT after_as_at(staged.as_at)
ORDER BY ALL
