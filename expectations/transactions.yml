name: transactions
expectations:
  - meta: {name: transactions_claim_id_present}
    description: Every transaction names a claim.
    type: expect_column_values_to_not_be_null
    kwargs: {column: claim_id}
    severity: critical

  - meta: {name: transactions_have_a_claim, fields: [transactions.claim_id, claims.claim_id]}
    description: Every transaction belongs to a claim that was reported by the as-at date.
    type: expect_column_values_to_be_in_set
    kwargs: {column: claim_known, value_set: [true]}
    severity: critical

  - meta: {name: transactions_transaction_id_unique}
    description: No two transactions share an identifier.
    type: expect_column_values_to_be_unique
    kwargs: {column: transaction_id}
    severity: critical

  - meta: {name: transactions_transaction_date_present}
    description: Every transaction has a date.
    type: expect_column_values_to_not_be_null
    kwargs: {column: transaction_date}
    severity: critical

  - meta: {name: transactions_kind_present}
    description: Every transaction has a kind.
    type: expect_column_values_to_not_be_null
    kwargs: {column: kind}
    severity: critical

  - meta: {name: transactions_kind_known}
    description: Every transaction is of a known kind.
    type: expect_column_values_to_be_in_set
    kwargs:
      column: kind
      value_set: [payment, recovery, reinsurance_recovery, case_estimate, finalise, reopen]
    severity: critical

  - meta: {name: transactions_amount_present}
    description: Every payment, recovery and case estimate has an amount.
    type: expect_column_values_to_not_be_null
    kwargs:
      column: amount
      row_condition:
        type: comparison
        column: {name: kind}
        operator: IN
        parameter: [payment, recovery, reinsurance_recovery, case_estimate]
    severity: critical

  - meta: {name: transactions_after_accident, fields: [transactions.transaction_date, claims.accident_date]}
    description: No transaction is dated before its claim's accident.
    type: expect_column_pair_values_a_to_be_greater_than_b
    kwargs:
      column_A: transaction_date
      column_B: accident_date
      or_equal: true
      ignore_row_if: either_value_is_missing
    severity: critical

  - meta: {name: transactions_after_report, fields: [transactions.transaction_date, claims.report_date]}
    description: No transaction is dated before its claim was reported.
    type: expect_column_pair_values_a_to_be_greater_than_b
    kwargs:
      column_A: transaction_date
      column_B: report_date
      or_equal: true
      ignore_row_if: either_value_is_missing
    severity: warning

  - meta: {name: transactions_booked_after_dated}
    description: No transaction is booked before its own date.
    type: expect_column_pair_values_a_to_be_greater_than_b
    kwargs:
      column_A: booked_date
      column_B: transaction_date
      or_equal: true
      ignore_row_if: either_value_is_missing
    severity: warning
