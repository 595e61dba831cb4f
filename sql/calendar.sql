-- Periods are numbered as in runoff.periods.Calendar.
CREATE MACRO as_at() AS getvariable('as_at');

CREATE MACRO after_as_at(day) AS coalesce(day > as_at(), false);

CREATE MACRO span_of(day, months) AS (year(day) * 12 + month(day) - 1 - getvariable('month_offset')) // months;

CREATE MACRO span_end(span, months) AS make_date(
    ((span + 1) * months + getvariable('month_offset')) // 12,
    ((span + 1) * months + getvariable('month_offset')) % 12 + 1,
    1
) - 1;

CREATE MACRO period_of(day) AS span_of(day, getvariable('months'));

CREATE MACRO end_of(period) AS span_end(period, getvariable('months'));

CREATE MACRO period_end_of(day) AS end_of(period_of(day));

CREATE MACRO periods_a_year() AS 12 // getvariable('months');

-- The longest history that is valued: 100 years, and no more than 600 periods.
CREATE MACRO earliest_origin() AS period_of(as_at()) - least(100 * periods_a_year(), 600) + 1;

CREATE MACRO money(amount) AS format('{:,.2f}', amount::DOUBLE);

CREATE MACRO cell_name(origin, development) AS
    format('origin starting {}, development {}', end_of(origin - 1) + 1, development);
