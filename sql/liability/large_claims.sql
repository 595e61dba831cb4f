-- Where each claim stands that has reached its segment's lowest retention.
SELECT
    segment, origin,
    coalesce(sum(amount) FILTER (kind = 'payment'), 0)::DOUBLE AS paid,
    coalesce(arg_max(amount, row) FILTER (kind = 'case_estimate'), 0)::DOUBLE AS case_estimate
FROM events JOIN (SELECT unnest($segments) AS segment, unnest($retentions) AS retention) USING (segment)
GROUP BY segment, origin, claim, retention
HAVING paid + greatest(case_estimate, 0) > retention
ORDER BY segment, claim
