-- The latest curve that is not after the as-at date.
SELECT yield_curve.as_at AS dated, term_years::DOUBLE AS term_years, spot_rate::DOUBLE AS spot_rate
FROM yield_curve
WHERE term_years IS NOT NULL AND spot_rate IS NOT NULL
QUALIFY dated = max(dated) OVER ()
ORDER BY term_years
