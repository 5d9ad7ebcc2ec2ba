"""What a PER estimate assumes."""

from assets.programs.common.outlook import Outlook


def assume(outlook: Outlook) -> None:
    if not outlook.is_whole_month:
        outlook.assumptions.append("The obligations stand as given. Only earlier months' prices bear on this one.")
