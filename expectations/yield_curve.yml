name: yield_curve
expectations:
  - meta: {name: yield_curve_as_at_present}
    description: Every spot rate has a date.
    type: expect_column_values_to_not_be_null
    kwargs: {column: as_at}
    severity: critical

  - meta: {name: yield_curve_term_years_present}
    description: Every spot rate has a term.
    type: expect_column_values_to_not_be_null
    kwargs: {column: term_years}
    severity: critical

  - meta: {name: yield_curve_spot_rate_present}
    description: Every term has a spot rate.
    type: expect_column_values_to_not_be_null
    kwargs: {column: spot_rate}
    severity: critical

  - meta: {name: yield_curve_key_unique}
    description: A curve has one rate for a term.
    type: expect_compound_columns_to_be_unique
    kwargs: {column_list: [as_at, term_years], ignore_row_if: any_value_is_missing}
    severity: critical

  - meta: {name: yield_curve_term_in_years}
    description: Terms are from 0 to 200 years.
    type: expect_column_values_to_be_between
    kwargs: {column: term_years, min_value: 0, max_value: 200}
    severity: critical

  - meta: {name: yield_curve_rate_is_a_fraction}
    description: Spot rates are fractions between -0.1 and 0.9, so that 4% is 0.04.
    type: expect_column_values_to_be_between
    kwargs: {column: spot_rate, min_value: -0.1, max_value: 0.9}
    severity: critical
