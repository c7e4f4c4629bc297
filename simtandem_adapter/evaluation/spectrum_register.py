"""One number for each spectrum, whichever input speaks of it."""

import math
from collections import defaultdict
from typing import NamedTuple

_SECONDS = 0.1
_MZ = 0.1
"""As in ConsensusID."""


class SpectrumReference(NamedTuple):
    run: str
    native_id: str
    seconds: float
    mz: float

    @property
    def key(self) -> tuple[str, str]:
        return self.run, self.native_id or repr(self)

    def __str__(self) -> str:
        name = self.native_id or f"{self.seconds:.2f} s, m/z {self.mz:.4f}"
        return f"{self.run} {name}".strip()


class SpectrumRegister:
    def __init__(self) -> None:
        self.spectra: list[SpectrumReference] = []
        self._by_id: dict[tuple[str, str], int] = {}
        self._by_time: dict[tuple[str, int], list[int]] = defaultdict(list)

    def numbers(self, references: list[SpectrumReference]) -> list[int]:
        """The spectra of one input, known by native id, or else by retention time and m/z."""
        # A spectrum that this input names by its id is not also the nearest one of another.
        taken = {
            self._by_id[reference.key] for reference in references if reference.key in self._by_id
        }
        numbers = []
        for reference in references:
            if not reference.native_id and math.isnan(reference.seconds + reference.mz):
                numbers.append(self._add(reference))
                continue
            if reference.key not in self._by_id:
                nearest = self._nearest(reference, taken)
                self._by_id[reference.key] = self._add(reference) if nearest is None else nearest
                taken.add(self._by_id[reference.key])
            numbers.append(self._by_id[reference.key])
        return numbers

    def _add(self, reference: SpectrumReference) -> int:
        if math.isfinite(reference.seconds):
            self._by_time[reference.run, int(reference.seconds / _SECONDS)].append(
                len(self.spectra)
            )
        self.spectra.append(reference)
        return len(self.spectra) - 1

    def _nearest(self, reference: SpectrumReference, taken: set[int]) -> int | None:
        if not math.isfinite(reference.seconds):
            return None
        slot = int(reference.seconds / _SECONDS)
        gaps = []
        for near in (slot - 1, slot, slot + 1):
            for number in self._by_time.get((reference.run, near), ()):
                other = self.spectra[number]
                seconds = abs(other.seconds - reference.seconds)
                mz = abs(other.mz - reference.mz)
                if seconds <= _SECONDS and mz <= _MZ and number not in taken:
                    gaps.append((seconds + mz, number))
        return min(gaps)[1] if gaps else None
