-- Run at the start of every connection.
SET enable_progress_bar = false;
