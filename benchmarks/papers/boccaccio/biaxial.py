"""Section 4.2: the anisotropy ratio of a sheet that is pulled evenly all round its rim."""

from collections.abc import Callable
from typing import Any

import numpy as np
import skfem
from skfem.helpers import ddot, dot, sym_grad
from skfem.models.elasticity import linear_stress

from problems.membrane import MooneyRivlinFit, anisotropy_ratio

from ...harness import Bench
from ..verdicts import judged, show_verdicts, untried

RATIO = 1.127
RUBBER = MooneyRivlinFit(201.021, 13.201, misfit=0.0, largest_stretch=1.3)


def diameter_strains(thickness: Callable[[Any], Any]) -> np.ndarray:
    """The strains of a disc's x and y diameters for a unit of load on a unit of its rim.

    The strains are small, and `thickness` is a function of the angle from the x axis. By symmetry
    the diameters stay on their axes.
    """
    mesh = skfem.MeshTri.init_circle(4)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    stress = linear_stress(2 * RUBBER.shear_modulus, RUBBER.shear_modulus)  # plane, incompressible

    def stiffness(u: Any, v: Any, at: Any) -> Any:
        return thickness(np.arctan2(at.x[1], at.x[0])) * ddot(stress(sym_grad(u)), sym_grad(v))

    matrix = skfem.BilinearForm(stiffness).assemble(basis)
    load = skfem.LinearForm(lambda v, at: dot(at.n, v)).assemble(basis.boundary())
    across = [basis.nodal_dofs[axis, np.isclose(mesh.p[axis], 0)] for axis in (0, 1)]
    moved = skfem.solve(*skfem.condense(matrix, load, D=np.concatenate(across)))
    return moved[basis.nodal_dofs[[0, 1], mesh.p.argmax(axis=1)]]


def _ratio_of_uneven_disc(thickness_ratio: float) -> float:
    swing = (thickness_ratio - 1) / (thickness_ratio + 1)
    strains = diameter_strains(lambda angle: 1 + swing * np.cos(2 * angle))
    loads = np.linspace(0, 1, 11)  # kPa mm
    return anisotropy_ratio(*(np.c_[1 + strain * loads, loads] for strain in strains))


def anisotropy(bench: Bench) -> None:
    np.testing.assert_allclose(diameter_strains(np.ones_like), 0.5 / RUBBER.youngs_modulus, 1e-6)
    ratio = _ratio_of_uneven_disc(RATIO)
    rows = [
        judged(
            "Equivalent Young's modulus (kPa)",
            1285.332,
            {"published": RUBBER.youngs_modulus},
            lambda modulus: np.isclose(modulus, 1285.332),
        ),
        judged(
            f"Anisotropy ratio where the diameters' thicknesses are as {RATIO} to 1",
            str(RATIO),
            {"published": f"{ratio:.3f}"},
            lambda found: abs(float(found) - RATIO) <= 0.1 * (RATIO - 1),
            f"a simulated disc shows {(ratio - 1) / (RATIO - 1):.0%} of that difference",
        ),
        untried(
            "Anisotropy ratio, a10 and a01 (kPa) of the paper's sheet",
            f"{RATIO}, 203.702, 13.623",
            "its loads, strains and thicknesses are not published",
        ),
    ]
    show_verdicts("The equibiaxial test", rows, "boccaccio-anisotropy")
