-- The queries in this folder cut a staged table at the as-at date and put it in one order, so that the same
-- data always has the same hash. A row with no date stays, for the checks to name.
SELECT * EXCLUDE (position) REPLACE (if(after_as_at(finalised_date), NULL, finalised_date) AS finalised_date)
FROM staged
WHERE NOT after_as_at(coalesce(report_date, accident_date))
ORDER BY ALL
