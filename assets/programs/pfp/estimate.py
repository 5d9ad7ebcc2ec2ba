"""What a Pay-for-Performance estimate assumes."""

from assets.programs.common.outlook import Outlook


def assume(outlook: Outlook) -> None:
    if not outlook.is_whole_month:
        outlook.stop("stg_pfp_scarcity", "interval_start")
        outlook.assumptions.append("No scarcity follows. The obligations stand as given.")
