-- Opening open claims, plus reported and reopened, less finalised, equal closing open claims.
-- severity: warning
-- fields: claims.report_date, claims.finalised_date, transactions.kind
-- The movements are every event as recorded; the open counts come from each claim's status.
WITH recorded AS (
    SELECT
        segment, period,
        count(*) FILTER (event = 'report') AS reports,
        count(*) FILTER (event = 'reopen') AS reopenings,
        count(*) FILTER (event = 'finalise') AS finalisations
    FROM counted_events GROUP BY ALL
), balances AS (
    SELECT segment, period, open, lag(open, 1, 0) OVER (PARTITION BY segment ORDER BY period) AS opening
    FROM activity
)
SELECT
    segment, end_of(period) AS period_end,
    format(
        '{} open + {} reported + {} reopened - {} finalised, but {} are open',
        opening::BIGINT, reports, reopenings, finalisations, open::BIGINT
    ) AS detail
FROM balances JOIN recorded USING (segment, period)
WHERE opening + reports + reopenings - finalisations <> open
