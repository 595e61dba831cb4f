"""The provision and its distribution."""

from collections.abc import Sequence

import numpy as np

from runoff.liability.provision import Liability
from runoff.risk.margin import PROBABILITIES
from runoff.store.chain import Tables


def liability_tables(liabilities: Sequence[Liability]) -> Tables:
    return {
        "liabilities": [
            {"segment": liability.segment, "item": item, "amount": amount}
            for liability in liabilities
            for item, amount in liability.items.items()
        ],
        "percentiles": [
            {
                "segment": liability.segment,
                "basis": "undiscounted",
                "probability": probability,
                "amount": amount,
            }
            for liability in liabilities
            for probability, amount in zip(
                PROBABILITIES, np.quantile(liability.draws, PROBABILITIES).tolist(), strict=True
            )
        ],
    }
