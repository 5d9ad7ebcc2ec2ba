"""Cents, thresholds and splits: the three places where a binary float could land on the wrong side."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal

import polars as pl

CENT = Decimal("0.01")
PRECISE = Context(prec=60)
# Two quantities this close are equal in decimal arithmetic: the gap is far below any meter's or price's last digit.
ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE = 1e-10, 1e-13
_DIVISION_NOISE = Decimal("1e-30")
_WEIGHT_DIGITS = 14


def decimal(value: float | int | Decimal) -> Decimal:
    """The decimal that a float was read from."""
    return Decimal(repr(value)) if isinstance(value, float) else Decimal(value)


def cents(amount: Decimal) -> Decimal:
    """Round once, halves away from zero."""
    if amount.adjusted() < 25:
        amount = amount.quantize(_DIVISION_NOISE, context=PRECISE).quantize(CENT, ROUND_HALF_UP, PRECISE)
    return amount + 0


def _from_half_cent(amount: pl.Expr) -> tuple[pl.Expr, pl.Expr, pl.Expr]:
    """The amount's size in cents, its distance from a half cent, and the distance that is only a float's last bits."""
    scaled = amount.abs() * 100
    return scaled, (scaled - scaled.floor() - 0.5).abs(), pl.min_horizontal(scaled * 1e-14, 1e-9)


def rough_cents(amount: pl.Expr) -> pl.Expr:
    """Right unless `is_doubtful`, where the engine works the line again in decimals."""
    scaled, _, noise = _from_half_cent(amount)
    whole = ((scaled + 0.5 + noise).floor() * amount.sign()).cast(pl.Int64, strict=False)
    # Polars divides by a constant through its reciprocal, which can miss the nearest float. Text does not.
    return (whole.cast(pl.String) + "e-2").cast(pl.Float64)


def is_doubtful(amount: pl.Expr) -> pl.Expr:
    """Near a half cent, but not plainly on it: the floats' error may have carried it across."""
    scaled, distance, noise = _from_half_cent(amount)
    return (distance < 1e-4 + scaled * 1e-13) & ((distance > noise) | (scaled > 1e6))


def equal(a: pl.Expr, b: pl.Expr) -> pl.Expr:
    return (a - b).abs() <= ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * pl.max_horizontal(a.abs(), b.abs())


def equal_values(a: Decimal, b: Decimal) -> bool:
    return float(abs(a - b)) <= ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * float(max(abs(a), abs(b)))


def split(amount_cents: int, weights: Sequence[float]) -> list[int] | None:
    """Whole cents for each weight, summing exactly; None if the weights cannot bear the amount.

    Each gets its share rounded down. The cents left go to the largest remainders, and on a tie to the earlier weight.
    """
    if amount_cents == 0:
        return [0] * len(weights)
    if min(weights) < 0 or max(weights) == 0:
        return None
    # Whole numbers, so that remainders which tie in decimals tie here too.
    shift = _WEIGHT_DIGITS - 1 - decimal(max(weights)).adjusted()
    whole = [round(decimal(weight).scaleb(shift)) for weight in weights]
    total = sum(whole)
    shares = [divmod(abs(amount_cents) * weight, total) for weight in whole]
    left = abs(amount_cents) - sum(share for share, _ in shares)
    favoured = set(sorted(range(len(shares)), key=lambda position: -shares[position][1])[:left])
    sign = 1 if amount_cents > 0 else -1
    return [sign * (share + (position in favoured)) for position, (share, _) in enumerate(shares)]
