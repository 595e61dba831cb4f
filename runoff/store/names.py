"""The tables that the migrations make. The database may also hold tables of the user's own."""

_NAMES = """
    adopted_methods adopted_weights approvals assumption_tests audit_chain backtest_refusals
    backtest_scores calibration_trials cash_flows check_failures check_results claims_development
    commentaries control_cycle correlations discount_curves estimates experience_snapshots
    filter_comparisons filter_paths fit_statistics fits fitted_cells fitted_periods frequency_errors
    frequency_rmsep frequency_studies input_fields judgements liabilities liability_flows
    liability_notes method_notes monitoring_claims monitoring_points monitoring_tests
    monitoring_verdicts movements one_year_errors origin_estimates percentiles reconciliations
    reconciling_items reports risk_measures run_ends run_starts sensitivities setting_changes stability
    tie_outs triangle_cells variance_sources waivers
"""
TABLES = frozenset(_NAMES.split())
