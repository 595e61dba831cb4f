SELECT DISTINCT last_day(period_end) AS period_end FROM ledger WHERE period_end IS NOT NULL ORDER BY 1
