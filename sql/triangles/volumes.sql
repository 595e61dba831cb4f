-- Exposure and premium by origin, from the exposure table and, for premium, from supplied triangles first.
WITH supplied AS (
    SELECT segment, origin, arg_max(earned_premium, development) AS earned_premium FROM cells GROUP BY ALL
)
SELECT
    segment, origin, exposure::DOUBLE AS exposure,
    coalesce(supplied.earned_premium, spread_exposure.earned_premium)::DOUBLE AS earned_premium
FROM spread_exposure FULL JOIN supplied USING (segment, origin)
