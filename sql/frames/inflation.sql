SELECT * FROM inflation
