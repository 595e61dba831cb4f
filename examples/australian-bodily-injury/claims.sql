-- The file starts with the claims finalised in July 1993, so earlier accidents lack their first settlements.
SELECT
    "RowId" AS claim_id,
    'bodily_injury' AS segment,
    "AccDate" AS accident_date,
    "ReportDate" AS report_date,
    "FinDate" AS finalised_date,
    "InjType1" AS injury,
    "Legal" AS legal_representation
FROM settled_claims
WHERE "AccDate" >= '1993-07-01'
