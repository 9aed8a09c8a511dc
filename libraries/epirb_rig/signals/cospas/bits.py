"""Bit strings numbered as the Cospas-Sarsat standards number them."""

from collections.abc import Iterable
from dataclasses import dataclass
from string import hexdigits


@dataclass(frozen=True)
class Bits:
    """`length` bits in order of transmission. Bit 1 is the most significant, and a range includes both ends."""

    value: int
    length: int

    def __post_init__(self) -> None:
        if self.value < 0 or self.value.bit_length() > self.length:
            raise ValueError(f"{self.value} does not fit in {self.length} bits")

    @classmethod
    def of(cls, bits: Iterable[object]) -> "Bits":
        """From one truth value for each bit."""
        digits = "".join("1" if bit else "0" for bit in bits)
        return cls(int(digits or "0", 2), len(digits))

    @classmethod
    def from_hex(cls, digits: str) -> "Bits":
        return cls(int(digits, 16), 4 * len(digits))

    def field(self, first: int, last: int) -> int:
        """Bits `first` to `last` as an unsigned number."""
        if not 1 <= first <= last <= self.length:
            raise IndexError(f"bits {first}-{last} are not within 1-{self.length}")
        return self.value >> (self.length - last) & ((1 << (last - first + 1)) - 1)

    def flag(self, number: int) -> bool:
        return bool(self.field(number, number))

    def part(self, first: int, last: int) -> "Bits":
        """Bits `first` to `last`, numbered from 1 again."""
        return Bits(self.field(first, last), last - first + 1)

    def with_field(self, first: int, last: int, value: int) -> "Bits":
        change = self.field(first, last) ^ Bits(value, last - first + 1).value
        return Bits(self.value ^ change << (self.length - last), self.length)

    def flipped(self, numbers: Iterable[int]) -> "Bits":
        value = self.value
        for number in numbers:
            value ^= 1 << (self.length - number)
        return Bits(value, self.length)

    def hex(self) -> str:
        """Upper-case digits. A length that is no multiple of four gets leading zero bits."""
        return f"{self.value:0{-(-self.length // 4)}X}"

    def __add__(self, other: "Bits") -> "Bits":
        return Bits(self.value << other.length | other.value, self.length + other.length)

    def __len__(self) -> int:
        return self.length

    def __str__(self) -> str:
        return f"{self.value:0{self.length}b}" if self.length else ""


def remainder(word: int, generator: int) -> int:
    """Of one polynomial over GF(2) by another."""
    while (excess := word.bit_length() - generator.bit_length()) >= 0:
        word ^= generator << excess
    return word


def hex_digits(text: str) -> str:
    """Without spaces or a leading 0x. Raises ValueError for anything else that is no digit."""
    digits = "".join(text.split()).removeprefix("0x").removeprefix("0X")
    for place, character in enumerate(digits, 1):
        if character not in hexdigits:
            raise ValueError(f"Digit {place}, {character!r}, is not hexadecimal. Use only 0-9, A-F and spaces.")
    return digits
