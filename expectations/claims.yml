name: claims
expectations:
  - meta: {name: claims_claim_id_present}
    description: Every claim has an identifier.
    type: expect_column_values_to_not_be_null
    kwargs: {column: claim_id}
    severity: critical

  - meta: {name: claims_claim_id_unique}
    description: No two claims share an identifier.
    type: expect_column_values_to_be_unique
    kwargs: {column: claim_id}
    severity: critical

  - meta: {name: claims_segment_present}
    description: Every claim has a segment.
    type: expect_column_values_to_not_be_null
    kwargs: {column: segment}
    severity: critical

  - meta: {name: claims_segment_not_total}
    description: No segment is named total, which stands for the whole portfolio.
    type: expect_column_values_to_not_match_regex
    kwargs: {column: segment, regex: "(?i)^total$"}
    severity: critical

  - meta: {name: claims_accident_date_present}
    description: Every claim has an accident date.
    type: expect_column_values_to_not_be_null
    kwargs: {column: accident_date}
    severity: critical

  - meta: {name: claims_report_date_present}
    description: Every claim has a report date.
    type: expect_column_values_to_not_be_null
    kwargs: {column: report_date}
    severity: critical

  - meta: {name: claims_accident_plausible, fields: [claims.accident_date]}
    description: Every accident is within the longest history that is valued, 100 years or 600 periods.
    type: expect_column_values_to_be_in_set
    kwargs: {column: within_history, value_set: [true]}
    severity: critical

  - meta: {name: claims_reported_after_accident}
    description: No claim is reported before its accident.
    type: expect_column_pair_values_a_to_be_greater_than_b
    kwargs:
      column_A: report_date
      column_B: accident_date
      or_equal: true
      ignore_row_if: either_value_is_missing
    severity: critical

  - meta: {name: claims_finalised_after_report}
    description: No claim is finalised before it is reported.
    type: expect_column_pair_values_a_to_be_greater_than_b
    kwargs:
      column_A: finalised_date
      column_B: report_date
      or_equal: true
      ignore_row_if: either_value_is_missing
    severity: critical
