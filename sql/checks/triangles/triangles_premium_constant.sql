-- An origin has one earned premium. Where it has several, the latest is used.
-- severity: warning
-- fields: triangles.earned_premium
SELECT
    segment, end_of(origin) AS period_end, max(earned_premium) - min(earned_premium) AS amount,
    format('from {} to {}', money(min(earned_premium)), money(max(earned_premium))) AS detail
FROM cells GROUP BY segment, origin
HAVING min(earned_premium) <> max(earned_premium)
