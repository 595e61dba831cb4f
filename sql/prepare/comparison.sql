-- The transactions that differ between the two snapshots, up to the previous as-at date. Identical rows are
-- counted, so that a second copy of a payment is a difference. A claim that has vanished has its own check.
-- A transaction booked since was rightly absent from the previous snapshot, whatever its own date.
CREATE TEMPORARY TABLE restated_transactions AS
WITH sides AS (
    SELECT transaction_id, claim_id, transaction_date, kind, amount, payment_type, 1 AS side
    FROM main.transactions WHERE greatest(transaction_date, booked_date) <= getvariable('previous_as_at')
        AND transaction_date IS NOT NULL
    UNION ALL
    SELECT transaction_id, claim_id, transaction_date, kind, amount, payment_type, -1
    FROM previous.transactions SEMI JOIN main.claims USING (claim_id)
), changed_claims AS (
    -- A sum of hashes finds the few claims worth comparing row by row. Renumbering alone changes nothing.
    SELECT claim_id FROM sides GROUP BY claim_id
    HAVING sum(side * hash(transaction_date, kind, amount, payment_type)::HUGEINT) <> 0
), balances AS (
    SELECT
        claim_id, transaction_date, kind, amount, payment_type, sum(side) AS surplus,
        coalesce(list(transaction_id ORDER BY transaction_id) FILTER (side = 1), []) AS ids_now,
        coalesce(list(transaction_id ORDER BY transaction_id) FILTER (side = -1), []) AS ids_before
    FROM sides SEMI JOIN changed_claims USING (claim_id)
    GROUP BY ALL HAVING sum(side) <> 0
), numbered AS (
    SELECT *, unnest(range(1, abs(surplus)::BIGINT + 1)) AS copy FROM balances
)
SELECT
    claim_id, transaction_date, kind, amount, payment_type, sign(surplus) AS side,
    if(
        surplus > 0,
        list_filter(ids_now, lambda id: NOT list_contains(ids_before, id)),
        list_filter(ids_before, lambda id: NOT list_contains(ids_now, id))
    )[copy] AS transaction_id,
    if(kind = 'payment', amount, 0) AS paid
FROM numbered;
