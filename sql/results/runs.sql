-- A run's start, end, reports and approval are separate rows, so that none is ever updated.
CREATE VIEW runs AS
SELECT
    starts.run_id, starts.as_at, starts.kind, COALESCE(ends.status, 'running') AS status,
    starts.started_at, ends.finished_at, reports.path AS report_path,
    ends.reconciliation, ends.message, ends.snapshot_hash, starts.previous_run_id, starts.opening_run_id,
    approvals.approved_by, approvals.approved_at,
    starts.grain, starts.year_end_month,
    starts.started_by, starts.workspace, starts.seed, starts.settings, starts.suites, starts.packages
FROM run_starts AS starts
LEFT JOIN run_ends AS ends ON ends.run_id = starts.run_id
LEFT JOIN approvals ON approvals.run_id = starts.run_id
LEFT JOIN reports ON reports.entry = (SELECT MAX(entry) FROM reports AS own WHERE own.run_id = starts.run_id)
