-- Every segment with exposure has claims.
-- severity: warning
-- fields: exposure.segment
SELECT segment, sum(earned_premium) AS amount, 'has exposure but no claims, so it is not valued' AS detail
FROM exposure
ANTI JOIN (SELECT segment FROM placed_claims UNION SELECT segment FROM cells) USING (segment)
WHERE segment IS NOT NULL
GROUP BY segment
