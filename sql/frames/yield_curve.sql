SELECT * FROM yield_curve
