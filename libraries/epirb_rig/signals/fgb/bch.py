"""The two shortened BCH codes of a frame (C/S T.001, Annex B)."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from epirb_rig.signals.cospas.bits import Bits, remainder


@dataclass(frozen=True)
class Code:
    first: int
    last: int
    generator: int
    corrects: int

    def errors(self, frame: Bits, doubtful: Collection[int] = ()) -> tuple[int, ...] | None:
        """The numbers of the wrong bits, or None when the code cannot place them with confidence."""
        errors = self._nearest(frame)
        unforeseen = set(errors or ()) - set(doubtful)
        erasures = sum(self.first <= number <= self.last for number in doubtful)
        # Too many errors can look like a few in other places. Blaming a clear bit is safe only while the code's
        # distance also covers every doubtful one.
        return None if unforeseen and 2 * len(unforeseen) + erasures > 2 * self.corrects else errors

    def _nearest(self, frame: Bits) -> tuple[int, ...] | None:
        syndrome = remainder(frame.field(self.first, self.last), self.generator)
        if not syndrome:
            return ()
        # With so few bits, trying every pattern is quicker to read than Berlekamp-Massey, and quick enough to run.
        for count in range(self.corrects):
            for others in combinations(self._bit_by_syndrome.items(), count):
                rest = syndrome
                for single, _ in others:
                    rest ^= single
                if rest in self._bit_by_syndrome:
                    return tuple(sorted([self._bit_by_syndrome[rest], *(number for _, number in others)]))
        return None

    @cached_property
    def _bit_by_syndrome(self) -> dict[int, int]:
        numbers = range(self.first, self.last + 1)
        return {remainder(1 << (self.last - number), self.generator): number for number in numbers}


BCH_1 = Code(first=25, last=106, generator=0x26D9E3, corrects=3)
BCH_2 = Code(first=107, last=144, generator=0x1539, corrects=2)
