-- A segment that has exposure has it for every origin with claims.
-- severity: warning
-- fields: exposure.segment, exposure.period_end
SELECT segment, end_of(origin) AS period_end, 'no exposure or premium for this origin' AS detail
FROM (SELECT segment, origin FROM placed_claims UNION SELECT segment, origin FROM cells)
ANTI JOIN (FROM spread_exposure WHERE coalesce(exposure, earned_premium) IS NOT NULL) USING (segment, origin)
WHERE segment IN (SELECT segment FROM spread_exposure WHERE coalesce(exposure, earned_premium) IS NOT NULL)
