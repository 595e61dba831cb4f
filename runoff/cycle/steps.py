"""The steps of the movement from the opening to the closing provision, in order."""

CAUSES = (
    "restated_data",
    "unwinding_of_discount",
    "payments",
    "new_origins",
    "experience",
    "parameters_and_methods",
    "judgement",
    "economic_assumptions",
    "segments_added_or_removed",
    "risk_margin",
)
STEPS = ("opening", *CAUSES, "closing")
