"""ISO New England's Pay-for-Performance."""

from assets.programs.common.program import Program
from assets.programs.pfp import settlement
from assets.programs.pfp.rules import RULES

PROGRAM = Program(
    RULES,
    ("stg_pfp_obligations", "stg_pfp_scarcity", "stg_pfp_performance", "stg_pfp_pool"),
    settlement.months,
    settlement.calculate,
    cumulative=True,
)
