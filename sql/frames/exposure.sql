SELECT * FROM exposure
