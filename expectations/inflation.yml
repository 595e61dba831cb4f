name: inflation
expectations:
  - meta: {name: inflation_period_end_present}
    description: Every value of the index has a date.
    type: expect_column_values_to_not_be_null
    kwargs: {column: period_end}
    severity: critical

  - meta: {name: inflation_period_end_unique}
    description: The index has one value for a date.
    type: expect_column_values_to_be_unique
    kwargs: {column: period_end}
    severity: critical

  - meta: {name: inflation_index_present}
    description: Every inflation row has a value.
    type: expect_column_values_to_not_be_null
    kwargs: {column: index}
    severity: critical

  - meta: {name: inflation_index_positive}
    description: The index is above zero.
    type: expect_column_values_to_be_between
    kwargs: {column: index, min_value: 0, strict_min: true}
    severity: critical
