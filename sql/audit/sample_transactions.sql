SELECT claim_id, transaction_id, transaction_date, booked_date, kind, payment_type, amount
FROM transactions
WHERE claim_id IN (SELECT unnest($claims::VARCHAR[]))
ORDER BY row
