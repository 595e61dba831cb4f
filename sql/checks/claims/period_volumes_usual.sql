-- No period's number of reports or payments is far from those of the periods before it.
-- severity: warning
-- fields: claims.report_date, transactions.transaction_date
-- Unusual means beyond the ratio in the settings and five Poisson standard deviations. A segment's first
-- two years, and at least five periods, are passed over: volumes are still building up.
WITH compared AS (
    SELECT
        *,
        median(number) OVER (PARTITION BY segment, what ORDER BY period ROWS BETWEEN 3 PRECEDING AND 1 PRECEDING) AS usual
    FROM (
        UNPIVOT (SELECT segment, period, age, reported AS reports, payments FROM activity)
        ON reports, payments INTO NAME what VALUE number
    )
)
SELECT segment, end_of(period) AS period_end, format('{} {} against a usual {:.0f}', number, what, usual) AS detail
FROM compared
WHERE age > greatest(2 * periods_a_year(), 5)
    AND greatest(number, usual) > getvariable('unusual_ratio') * least(number, usual)
    AND abs(number - usual) > 5 * sqrt(greatest(usual, 4))
