name: ledger
expectations:
  - meta: {name: ledger_period_end_present}
    description: Every ledger row has a period end.
    type: expect_column_values_to_not_be_null
    kwargs: {column: period_end}
    severity: critical

  - meta: {name: ledger_period_end_is_month_end, fields: [ledger.period_end]}
    description: Every ledger period ends on the last day of a month.
    type: expect_column_values_to_be_in_set
    kwargs: {column: is_month_end, value_set: [true]}
    severity: warning

  - meta: {name: ledger_segment_present}
    description: Every ledger row has a segment.
    type: expect_column_values_to_not_be_null
    kwargs: {column: segment}
    severity: critical

  - meta: {name: ledger_segment_not_total}
    description: No segment is named total, which stands for the whole portfolio.
    type: expect_column_values_to_not_match_regex
    kwargs: {column: segment, regex: "(?i)^total$"}
    severity: critical

  - meta: {name: ledger_measure_present}
    description: Every ledger row has a measure.
    type: expect_column_values_to_not_be_null
    kwargs: {column: measure}
    severity: critical

  - meta: {name: ledger_measure_known}
    description: Every ledger measure is one of the four money kinds.
    type: expect_column_values_to_be_in_set
    kwargs: {column: measure, value_set: [payment, recovery, reinsurance_recovery, case_estimate]}
    severity: critical

  - meta: {name: ledger_amount_present}
    description: Every ledger row has an amount.
    type: expect_column_values_to_not_be_null
    kwargs: {column: amount}
    severity: critical

  - meta: {name: ledger_key_unique}
    description: The ledger has one row for a segment, period and measure. Repeats are added together.
    type: expect_compound_columns_to_be_unique
    kwargs: {column_list: [segment, period_end, measure], ignore_row_if: any_value_is_missing}
    severity: warning
