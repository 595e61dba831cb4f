-- Claims for a walk-through against the claim files. The order is that of a hash of the seed and the claim
-- number, so anyone can draw the same sample. Segments take turns, so that a small one is not missed.
WITH shuffled AS (
    SELECT claim, sha256($seed || ':' || claim_id) AS ticket, row_number() OVER (PARTITION BY segment ORDER BY ticket) AS turn
    FROM placed_claims
)
SELECT
    segment, claim_id, accident_date, report_date, if(closed, 'closed', 'open') AS status,
    status_date AS status_since, payments, paid, case_estimate
FROM (FROM shuffled ORDER BY turn, ticket LIMIT $size)
JOIN placed_claims USING (claim) JOIN positions USING (claim)
ORDER BY segment, claim_id
