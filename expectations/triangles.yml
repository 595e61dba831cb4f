name: triangles
expectations:
  - meta: {name: triangles_segment_present}
    description: Every cell has a segment.
    type: expect_column_values_to_not_be_null
    kwargs: {column: segment}
    severity: critical

  - meta: {name: triangles_segment_not_total}
    description: No segment is named total, which stands for the whole portfolio.
    type: expect_column_values_to_not_match_regex
    kwargs: {column: segment, regex: "(?i)^total$"}
    severity: critical

  - meta: {name: triangles_segment_not_in_claims, fields: [triangles.segment, claims.segment]}
    description: No segment comes both as a triangle and as claims.
    type: expect_column_values_to_be_in_set
    kwargs: {column: also_in_claims, value_set: [false]}
    severity: critical

  - meta: {name: triangles_origin_present}
    description: Every cell has an origin.
    type: expect_column_values_to_not_be_null
    kwargs: {column: origin}
    severity: critical

  - meta: {name: triangles_origin_plausible, fields: [triangles.origin]}
    description: Every origin is within the longest history that is valued, 100 years or 600 periods.
    type: expect_column_values_to_be_in_set
    kwargs: {column: within_history, value_set: [true]}
    severity: critical

  - meta: {name: triangles_development_present}
    description: Every cell has a development period.
    type: expect_column_values_to_not_be_null
    kwargs: {column: development}
    severity: critical

  - meta: {name: triangles_development_from_one}
    description: Development periods start at 1.
    type: expect_column_values_to_be_between
    kwargs: {column: development, min_value: 1}
    severity: critical

  - meta: {name: triangles_key_unique}
    description: No cell is given twice.
    type: expect_compound_columns_to_be_unique
    kwargs: {column_list: [segment, origin, development], ignore_row_if: any_value_is_missing}
    severity: critical

  - meta: {name: triangles_paid_not_negative}
    description: Cumulative paid is not negative.
    type: expect_column_values_to_be_between
    kwargs: {column: paid, min_value: 0}
    severity: warning

  - meta: {name: triangles_incurred_not_negative}
    description: Incurred is not negative.
    type: expect_column_values_to_be_between
    kwargs: {column: incurred, min_value: 0}
    severity: warning

  - meta: {name: triangles_premium_not_negative}
    description: Earned premium is not negative.
    type: expect_column_values_to_be_between
    kwargs: {column: earned_premium, min_value: 0}
    severity: warning
