"""One number for each spectrum, whichever input speaks of it."""

import math
from collections import defaultdict
from typing import NamedTuple

_SECONDS = 0.1
_MZ = 0.1
"""As in ConsensusID."""


class Sighting(NamedTuple):
    run: str
    native_id: str
    seconds: float
    mz: float

    def __str__(self) -> str:
        return f"{self.run} {self.native_id or f'{self.seconds:.2f} s, m/z {self.mz:.4f}'}".strip()


class SpectrumRegister:
    def __init__(self) -> None:
        self.spectra: list[Sighting] = []
        self._by_id: dict[tuple[str, str], int] = {}
        self._by_time: dict[tuple[str, int], list[int]] = defaultdict(list)

    def numbers(self, sightings: list[Sighting]) -> list[int]:
        """For those of one input: by native id, or else by retention time and m/z."""
        keys = [(each.run, each.native_id or repr(each)) for each in sightings]
        own = {key: self._by_id[key] for key in keys if key in self._by_id}
        taken = set(own.values())
        for index, (key, sighting) in enumerate(zip(keys, sightings, strict=True)):
            if not sighting.native_id and math.isnan(sighting.seconds + sighting.mz):
                own[("", f"#{index}")] = self._add(sighting)
                keys[index] = ("", f"#{index}")
            elif key not in own:
                number = self._nearest(sighting, taken)
                own[key] = self._by_id[key] = self._add(sighting) if number is None else number
                taken.add(own[key])
        return [own[key] for key in keys]

    def _add(self, sighting: Sighting) -> int:
        if math.isfinite(sighting.seconds):
            self._by_time[sighting.run, int(sighting.seconds / _SECONDS)].append(len(self.spectra))
        self.spectra.append(sighting)
        return len(self.spectra) - 1

    def _nearest(self, sighting: Sighting, taken: set[int]) -> int | None:
        if not math.isfinite(sighting.seconds):
            return None
        slot = int(sighting.seconds / _SECONDS)
        gaps = []
        for near in (slot - 1, slot, slot + 1):
            for number in self._by_time.get((sighting.run, near), ()):
                other = self.spectra[number]
                seconds = abs(other.seconds - sighting.seconds)
                mz = abs(other.mz - sighting.mz)
                if seconds <= _SECONDS and mz <= _MZ and number not in taken:
                    gaps.append((seconds + mz, number))
        return min(gaps)[1] if gaps else None
