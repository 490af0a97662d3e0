"""Which fits the reproduction makes, and which figure shows which. The rules read this, so it stays light."""

from dataclasses import dataclass, field, replace
from typing import Any

RANGES: dict[str, list[float]] = {"mass_ratio": [0, 1], "redshift": [0, 2.3], "chi_eff": [-1, 1]}
POPULATION_NAMES = ("q_chi", "z_chi", "uncorrelated")


@dataclass(frozen=True)
class FitSetup:
    """A fit takes equal shares of its events from its populations. Its figures show the rate at its views.

    `keys` are those of its model, and by default the paper's. `coarsening` divides its bins, and `length`
    multiplies its draws.
    """

    populations: tuple[str, ...]
    axes: tuple[str, ...]
    views: tuple[dict[str, float], ...] = ()
    figures: tuple[str, ...] = ()
    keys: dict[str, Any] = field(default_factory=lambda: {"likelihood": "paper"})
    coarsening: int = 1
    length: float = 1

    def sampler(self, settings: dict[str, Any], length_3d: float) -> dict[str, Any]:
        """Return the arguments of `Sampling`, from those of the paper's fits."""
        length = length_3d if len(self.axes) == 3 else self.length
        return settings | {"draws": max(10, round(settings["draws"] * length))}

    def model(self, bins: int, bins_3d: int = 0, car: str = "proper") -> dict[str, Any]:
        """Return the arguments of `make_model`."""
        count = max(2, (bins_3d if len(self.axes) == 3 else bins) // self.coarsening)
        keys = {"pixels": {name: [*RANGES[name], count] for name in self.axes}, **self.keys}
        keys |= {} if "redshift" in self.axes else {"max_redshift": RANGES["redshift"][1]}
        return keys if "field" in keys else keys | {"car": car}


_Q, _Z, _MIXED = ("mass_ratio", "chi_eff"), ("redshift", "chi_eff"), ("q_chi", "z_chi")

# The paper's five fits, one in three dimensions, and the first again with twice the samples and injections.
FITS = {
    "q_chi": FitSetup(("q_chi",), _Q, ({"redshift": 0.2},), ("03", "04", "05")),
    "z_chi": FitSetup(("z_chi",), _Z, ({},), ("06", "07", "08", "09")),
    "uncorrelated": FitSetup(("uncorrelated",), _Z, ({},), ("10", "11", "12")),
    "mixed_q_chi": FitSetup(_MIXED, _Q, ({"redshift": 0.2}, {"redshift": 1}), ("13", "15")),
    "mixed_z_chi": FitSetup(_MIXED, _Z, ({"mass_ratio": 1}, {"mass_ratio": 0.6}), ("14", "16")),
    "mixed_3d": FitSetup(_MIXED, tuple(RANGES), figures=("3d",)),
    "doubled": FitSetup(("q_chi",), _Q),
}

# The first once more with the smooth field; and that with a fourfold limit, and with half the bins.
SMOOTH: dict[str, Any] = {"field": "smooth"}
_SMOOTH_FIT = replace(FITS["q_chi"], figures=(), keys=SMOOTH, length=0.75)
FITS |= {
    "smooth": _SMOOTH_FIT,
    "smooth_fourfold": replace(_SMOOTH_FIT, keys=SMOOTH | {"variance_limit": 4.0}, length=0.5),
    "smooth_coarse": replace(_SMOOTH_FIT, coarsening=2, length=0.5),
}
