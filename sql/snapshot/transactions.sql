-- This order is the order of events. Within a day the identifier decides, as a number where it is one,
-- and failing that the order in which the source gave the rows.
SELECT * EXCLUDE (position)
FROM staged
WHERE NOT after_as_at(transaction_date) AND NOT after_as_at(booked_date)
ORDER BY
    claim_id, transaction_date,
    try_cast(transaction_id AS BIGINT), length(transaction_id), transaction_id, position
