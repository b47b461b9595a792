"""Damage identification as a pymoo problem."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from .._shared.checks import design_of
from .._shared.tables import is_sequence, number
from .._shared.types import Floats
from .baseline import correct
from .labelled import by_member
from .misfit import Comparison, Misfit, Noise
from .modes import Modes, read_modes
from .report import DamageReport
from .rivals import Inquiry
from .sparsity import Sparsity
from .structure import Structure, check_structure

_PARTS = ("strain_energy", "kinetic_energy", "mac")


class DamageProblem(Problem):
    """The losses of stiffness with which a structure best matches its measured modes.

    `X` holds each member's or group's loss, 0 for intact. `R` holds the errors of frequencies and
    shapes in standard deviations, and last the preference for sparse damage; `F` is their root
    mean square. docs/damage.md has the method and every form of the data.

    Parameters
    ----------
    structure : from `frame`, `truss`, `shear_building` or `from_matrices` in `problems.damage`.
    modes : `Modes`, a table of them, or a list of frequencies in Hz.
    intact : the same from a test before the damage, to correct for the model's errors.
    groups : the members that may be damaged, or a mapping from a group's name to its members.
    noise : the relative standard deviation of a shape's readings.
    frequency_noise : that of the frequencies; by default a tenth of `noise`.
    noise_floor : a reading of 0 is as noisy as one of this share of its mode's root mean square.
    sparsity : multiplies the weight, set from the noise, that favours few damaged members.
    bounds : the least and greatest loss, for all, or for each in order or by member. A negative
        loss is a gain.
    objective : "residuals", "paper" for Eq. 40 of Alkayem et al., or one or several of its parts
        "strain_energy", "kinetic_energy" and "mac". The paper's have no `R` and no derivatives.
    energy_exponent : 2 squares each mode's change of energy in the paper's objective. 1 takes its
        absolute value, as version 0.1.0 did, and resumes that version's journals.
    gradients : whether to give exact `dF` and `dR` when asked.

    Attributes
    ----------
    structure : after grouping and correction. `structure.members` are in the order of `X`.
    x0 : the intact structure, the natural first design.
    n_setup_analyses : the modal analyses spent here, before any evaluation.

    Examples
    --------
    >>> from problems.damage import shear_building
    >>> building = shear_building([2e3, 2e3, 1e3], 3e6)
    >>> problem = DamageProblem(building, building.modes(2, damage={2: 0.3}))
    >>> problem.report([0, 0.3, 0]).damaged
    [2]
    """

    def __init__(
        self,
        structure: Structure,
        modes: Any,
        *,
        intact: Any = None,
        groups: Any = None,
        noise: float = 0.02,
        frequency_noise: float | None = None,
        noise_floor: float = 0.5,
        sparsity: float = 1.0,
        bounds: tuple[Any, Any] = (0.0, 0.99),
        objective: str | Sequence[str] = "residuals",
        energy_exponent: int = 2,
        gradients: bool = True,
    ) -> None:
        check_structure(structure)
        structure = structure if groups is None else structure.grouped(groups)
        errors = _read_noise(noise, frequency_noise, noise_floor)
        if not 0 <= number(sparsity) < np.inf:
            raise ValueError(f"sparsity must be 0 or more, not {sparsity!r}.")
        if energy_exponent not in (1, 2):
            raise ValueError(f"energy_exponent must be 1 or 2, not {energy_exponent!r}.")
        self.energy_exponent = energy_exponent
        lower, upper = _read_bounds(bounds, structure)
        self.parts, self.gradients = _read_objective(objective), gradients
        self.measured = modes = read_modes(modes, "modes")
        readings = structure.readings(modes.sensors)
        spectrum, self.n_setup_analyses = structure.spectrum(np.zeros(len(lower))), 1
        intact = None if intact is None else read_modes(intact, "intact")
        for test in filter(None, (modes, intact)):
            _check_count(test, len(spectrum.frequencies))
        if intact is not None:
            structure, modes, cost = correct(structure, intact, modes, errors)
            spectrum = structure.spectrum(np.zeros(len(lower)))
            self.n_setup_analyses += cost + 1
            # The correction brings the noise of a second test with it.
            errors = Noise(errors.shapes * 2**0.5, errors.frequencies * 2**0.5, errors.floor)

        self.structure, self.misfit = structure, Misfit(modes, readings, errors)
        if self.parts == ("mac",) and len(self.misfit.shaped) == 0:
            raise ValueError("The objective 'mac' needs mode shapes, but there are none.")
        jacobian = self.misfit.compare(spectrum, jacobian=True).jacobian
        assert jacobian is not None
        self._sparsity = Sparsity(jacobian, sparsity, bool(lower.min() < 0)) if sparsity else None
        self.names = [f"loss {member}" for member in structure.members]
        self.x0 = np.clip(0.0, lower, upper)
        # What a journal compares, to refuse the results of another structure or test.
        strains = structure.strains
        model = [strains.data, strains.indices, structure.owners, structure.mass]
        test_data = [modes.frequencies, modes.shapes, structure.locate(modes.sensors), list(errors)]
        self.fingerprint = [model, test_data, sparsity, self.parts, gradients]
        if energy_exponent == 2 and set(self.parts) - {"mac"}:
            # Only where it changes `F`, so that all other journals of version 0.1.0 still match.
            self.fingerprint.append("squared energies")
        super().__init__(n_var=len(lower), xl=lower, xu=upper, vtype=float)

    def report(self, fit: Any) -> DamageReport:
        """The ranked members, and the doubts about them.

        Parameters
        ----------
        fit : Result, array_like or mapping
            The result of `minimize`, or losses in order or by member.

        Returns
        -------
        DamageReport
            It takes a few analyses for each damaged member, which its `n_analyses` counts.
        """
        inquiry = Inquiry(self.structure, self.misfit, self.xl, self.xu, self._sparsity)
        return DamageReport(inquiry, self.structure.losses(design_of(fit)))

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        size = self.misfit.size + (self._sparsity is not None)
        shapes: dict[str, tuple[int, ...]] = {"F": ()} if self.parts else {"F": (), "R": (size,)}
        if self.gradients and not self.parts:
            shapes |= {f"d{x}": (*shapes[x], self.n_var) for x in "FR" if f"d{x}" in out}
        out.update({name: np.full((len(X), *shape), np.nan) for name, shape in shapes.items()})
        for index, losses in enumerate(np.asarray(X, dtype=float)):
            if not np.isfinite(losses).all():
                continue
            try:
                spectrum = self.structure.spectrum(losses)
            except np.linalg.LinAlgError:  # a mechanism
                continue
            if len(spectrum.frequencies) < len(self.misfit.frequencies):  # one but for rounding
                continue
            found = self.misfit.compare(spectrum, jacobian="dF" in shapes or "dR" in shapes)
            row = self._published(found) if self.parts else self._least_squares(found, losses)
            for name in shapes:
                out[name][index] = row[name]

    def _least_squares(self, found: Comparison, losses: Floats) -> dict[str, Any]:
        R, dR = found.residuals, found.jacobian
        if self._sparsity is not None:
            residual, gradient = self._sparsity(losses)
            R, dR = np.append(R, residual), None if dR is None else np.vstack([dR, gradient])
        F = np.sqrt(np.mean(R**2))
        dF = None if dR is None else R @ dR / (len(R) * (F or 1.0))
        return {"F": F, "R": R, "dF": dF, "dR": dR}

    def _published(self, found: Comparison) -> dict[str, Any]:
        """Eqs. 36 to 40. At unit modal mass, both energies of a mode are omega^2 / 2."""
        ratios = (self.misfit.frequencies / found.frequencies) ** 2 - 1
        energy = np.sum(np.abs(ratios) ** self.energy_exponent)
        mac = found.mac[self.misfit.shaped]
        shapes = max(1 - mac.mean(), 0.0) if len(mac) else 0.0
        return {"F": sum(shapes if part == "mac" else energy for part in self.parts)}


def _read_noise(noise: float, frequency_noise: float | None, floor: float) -> Noise:
    frequencies = number(noise) / 10 if frequency_noise is None else frequency_noise
    for name, value in (("noise", noise), ("frequency_noise", frequencies)):
        if not 0 < number(value) < 1:
            raise ValueError(f"{name} must be a fraction above 0, such as 0.02, not {value!r}.")
    if not 0 < number(floor) < np.inf:
        raise ValueError(f"noise_floor must be positive, not {floor!r}.")
    return Noise(float(noise), float(frequencies), float(floor))


def _read_bounds(bounds: Any, structure: Structure) -> tuple[Floats, Floats]:
    count = len(structure.members)
    if is_sequence(bounds):
        bounds = [by_member(side, structure.members, "bounds") for side in bounds]
    try:
        lower, upper = (np.full(count, side, dtype=float) for side in bounds)
    except (TypeError, ValueError):
        raise ValueError(
            f"bounds must be (least, greatest), each one number or {count}, not {bounds!r}."
        ) from None
    for index in np.flatnonzero(~(np.isfinite(lower) & (lower <= upper) & (upper <= 1))):
        raise ValueError(
            f"The bounds of member {structure.members[index]!r} must rise and end at 1 or below, "
            f"not be {lower[index]:g} and {upper[index]:g}."
        )
    return lower, upper


def _read_objective(objective: str | Sequence[str]) -> tuple[str, ...]:
    """The parts of the paper's objective; none for the residuals."""
    parts = (objective,) if isinstance(objective, str) else tuple(dict.fromkeys(objective))
    if parts in (("residuals",), ("paper",)):
        return _PARTS if parts == ("paper",) else ()
    if not parts or not set(parts) <= set(_PARTS):
        raise ValueError(
            f"objective must be 'residuals', 'paper' or among {_PARTS}, not {objective!r}."
        )
    return parts


def _check_count(modes: Modes, available: int) -> None:
    if len(modes.frequencies) > available:
        raise ValueError(
            f"{len(modes.frequencies)} modes were measured, but the model has only {available}."
        )
