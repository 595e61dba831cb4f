name: exposure
expectations:
  - meta: {name: exposure_segment_present}
    description: Every exposure row has a segment.
    type: expect_column_values_to_not_be_null
    kwargs: {column: segment}
    severity: critical

  - meta: {name: exposure_segment_not_total}
    description: No segment is named total, which stands for the whole portfolio.
    type: expect_column_values_to_not_match_regex
    kwargs: {column: segment, regex: "(?i)^total$"}
    severity: critical

  - meta: {name: exposure_period_end_present}
    description: Every exposure row has a period end.
    type: expect_column_values_to_not_be_null
    kwargs: {column: period_end}
    severity: critical

  - meta: {name: exposure_key_unique}
    description: Exposure has one row for a segment and period.
    type: expect_compound_columns_to_be_unique
    kwargs: {column_list: [segment, period_end], ignore_row_if: any_value_is_missing}
    severity: critical

  - meta: {name: exposure_not_negative}
    description: Exposure is not negative.
    type: expect_column_values_to_be_between
    kwargs: {column: exposure, min_value: 0}
    severity: critical

  - meta: {name: exposure_earned_premium_not_negative}
    description: Earned premium is not negative.
    type: expect_column_values_to_be_between
    kwargs: {column: earned_premium, min_value: 0}
    severity: warning

  - meta: {name: exposure_unearned_premium_not_negative}
    description: Unearned premium is not negative.
    type: expect_column_values_to_be_between
    kwargs: {column: unearned_premium, min_value: 0}
    severity: warning
