SELECT *, period_end = last_day(period_end) AS is_month_end
FROM ledger
