-- The file has one amount a claim, taken as paid when the claim is finalised.
SELECT
    "RowId" AS claim_id,
    "FinDate" AS transaction_date,
    'payment' AS kind,
    "AggClaim" AS amount
FROM settled_claims
WHERE "AccDate" >= '1993-07-01'
