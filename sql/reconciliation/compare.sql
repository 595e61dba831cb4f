-- The claims data beside the ledger, by ledger segment, period of $months months and measure. A period or
-- segment that only one side has counts as zero on the other. Transactions fall where they were booked.
WITH groups AS (
    SELECT unnest($members::VARCHAR[]) AS segment, unnest($groups::VARCHAR[]) AS ledger_segment
), supplied AS (
    -- A supplied triangle is reconciled only if the ledger has its segment.
    SELECT segment, origin, period, measure, level
    FROM (
        UNPIVOT (SELECT segment, origin, period, paid AS payment, incurred - paid AS case_estimate FROM cells)
        ON payment, case_estimate INTO NAME measure VALUE level
    ) LEFT JOIN groups USING (segment)
    WHERE coalesce(ledger_segment, segment) IN (SELECT segment FROM ledger)
), changes AS (
    SELECT segment, span_of(ledger_month, $months) AS span, kind AS measure, amount
    FROM movements WHERE kind IN ('payment', 'recovery', 'reinsurance_recovery', 'case_estimate')
    UNION ALL
    SELECT
        segment, span_of(end_of(period), $months), measure,
        level - lag(level, 1, 0) OVER (PARTITION BY segment, origin, measure ORDER BY period)
    FROM supplied
), moved AS MATERIALIZED (
    SELECT coalesce(ledger_segment, segment) AS segment, span, measure, sum(amount) AS amount
    FROM changes LEFT JOIN groups USING (segment) GROUP BY ALL
), balance_spans AS (
    SELECT segment, measure, unnest(range(min(span), span_of(as_at(), $months) + 1)) AS span
    FROM moved WHERE measure = 'case_estimate' GROUP BY segment, measure
), sides AS (
    SELECT segment, span, measure, amount AS claims_amount FROM moved WHERE measure <> 'case_estimate'
    UNION ALL BY NAME
    SELECT segment, span, measure, sum(amount) OVER (PARTITION BY segment ORDER BY span) AS claims_amount
    FROM balance_spans LEFT JOIN moved USING (segment, span, measure)
    UNION ALL BY NAME
    SELECT
        coalesce(ledger_segment, segment) AS segment, span_of(period_end, $months) AS span, measure,
        if(is_adjustment, NULL, amount) AS ledger_amount, if(is_adjustment, amount, NULL) AS adjustment
    FROM (
        SELECT segment, period_end, measure, amount, false AS is_adjustment FROM ledger
        UNION ALL
        SELECT segment, period_end, measure, amount, true FROM adjustments WHERE period_end <= as_at()
    ) LEFT JOIN groups USING (segment)
    -- A balance from part of the way through a period is not that period's closing balance.
    WHERE measure <> 'case_estimate' OR last_day(period_end) = least(span_end(span, $months), as_at())
)
SELECT
    segment, least(span_end(span, $months), as_at()) AS period_end, measure,
    coalesce(sum(claims_amount), 0) AS claims_amount,
    coalesce(sum(ledger_amount), 0) AS ledger_amount,
    coalesce(sum(adjustment), 0) AS adjustment,
    count(ledger_amount) > 0 AS in_ledger,
    count(claims_amount) > 0 AS in_claims
FROM sides
WHERE segment IS NOT NULL AND span IS NOT NULL
GROUP BY ALL
ORDER BY segment, measure, period_end
