-- The last period that the data reaches.
SELECT end_of(max(period)) AS period_end
FROM (SELECT max(period) AS period FROM events UNION ALL SELECT max(period) FROM cells WHERE paid IS NOT NULL)
