"""Files as people save them: delimited text, Excel and Parquet, to batches of the contract's types."""
