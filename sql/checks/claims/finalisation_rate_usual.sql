-- No period has a freeze or a surge in finalisations.
-- severity: warning
-- fields: claims.finalised_date, transactions.kind
-- The rate is finalisations over the claims that could have been finalised, against its median over the
-- five periods before. The thresholds are those of period_volumes_usual.
WITH rates AS (
    SELECT *, open + finalised AS exposed, finalised / nullif(open + finalised, 0) AS rate FROM activity
), compared AS (
    SELECT
        *,
        exposed * median(rate) OVER (PARTITION BY segment ORDER BY period ROWS BETWEEN 5 PRECEDING AND 1 PRECEDING) AS usual
    FROM rates
)
SELECT
    segment, end_of(period) AS period_end,
    format('{}: {} finalisations against a usual {:.0f}', if(finalised < usual, 'freeze', 'surge'), finalised, usual) AS detail
FROM compared
WHERE age > greatest(2 * periods_a_year(), 5)
    AND greatest(finalised, usual) > getvariable('unusual_ratio') * least(finalised, usual)
    AND abs(finalised - usual) > 5 * sqrt(greatest(usual, 4))
