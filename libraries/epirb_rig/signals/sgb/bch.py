"""BCH(250,202), which corrects six errors (C/S T.018, Appendix B)."""

from functools import reduce
from itertools import accumulate, zip_longest
from operator import xor

from epirb_rig.signals.cospas.bits import Bits, remainder

PARITY_BITS = 48
_GENERATOR = 0x1C7EB85DF3C97
_CORRECTS = 6
# GF(256), built on x⁸ + x⁴ + x³ + x² + 1.
_POWERS = list(accumulate(range(254), lambda power, _: power << 1 ^ (0x11D if power & 0x80 else 0), initial=1))
_LOGS = {power: log for log, power in enumerate(_POWERS)}


def with_parity(information: Bits) -> Bits:
    return information + Bits(remainder(information.value << PARITY_BITS, _GENERATOR), PARITY_BITS)


def errors(word: Bits) -> tuple[int, ...] | None:
    """The numbers of the wrong bits, or None when there are more than the code can place."""
    rest = remainder(word.value, _GENERATOR)
    if not rest:
        return ()
    coefficients = [rest >> degree & 1 for degree in range(PARITY_BITS)]
    locator, count = _locator([_value_at(coefficients, log) for log in range(1, 2 * _CORRECTS + 1)])
    # A root among the five bits that shortening removed is not found here, so the count falls short.
    wrong = tuple(number for number in range(1, len(word) + 1) if not _value_at(locator, number - len(word)))
    return wrong if len(wrong) == count <= _CORRECTS else None


def _locator(syndromes: list[int]) -> tuple[list[int], int]:
    """Berlekamp-Massey: the error locator, lowest power first, and how many errors it stands for."""
    locator, spare, count = [1], [1], 0
    for step in range(len(syndromes)):
        spare = [0, *spare]
        miss = reduce(xor, map(_product, locator, syndromes[step::-1]))
        if miss:
            mended = [term ^ _product(miss, other) for term, other in zip_longest(locator, spare, fillvalue=0)]
            if 2 * count <= step:
                spare, count = [_product(term, _POWERS[-_LOGS[miss]]) for term in locator], step + 1 - count
            locator = mended
    return locator, count


def _value_at(polynomial: list[int], log: int) -> int:
    return reduce(xor, (_product(term, _POWERS[degree * log % 255]) for degree, term in enumerate(polynomial)))


def _product(left: int, right: int) -> int:
    return _POWERS[(_LOGS[left] + _LOGS[right]) % 255] if left and right else 0
