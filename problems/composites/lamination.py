"""Classical lamination theory. Stresses and strains run xx, yy, xy, with engineering shear."""

import numpy as np

from .._shared.types import Floats


def is_stable(ex: float, ey: float, gxy: float, nu_xy: float) -> bool:
    """Whether the constants are those of a material: finite, and storing energy in any strain."""
    finite = np.isfinite([ex, ey, gxy, nu_xy]).all()
    return bool(finite and min(ex, ey, gxy) > 0 and nu_xy**2 * ey < ex)


def ply_stiffness(ex: float, ey: float, gxy: float, nu_xy: float) -> Floats:
    """Plane-stress stiffness, (3, 3). `nu_xy` is the contraction along y under a pull along x."""
    compliance = [[1 / ex, -nu_xy / ex, 0], [-nu_xy / ex, 1 / ey, 0], [0, 0, 1 / gxy]]
    return np.linalg.inv(compliance).astype(float)


def rotated(stiffness: Floats, degrees: Floats) -> Floats:
    """Stiffnesses, (n, 3, 3), of plies turned from x towards y by each of n angles."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    to_ply_strain = np.array(
        [[c * c, s * s, c * s], [s * s, c * c, -c * s], [-2 * c * s, 2 * c * s, c * c - s * s]]
    )
    return np.einsum("ian,ij,jbn->nab", to_ply_strain, stiffness, to_ply_strain)


def symmetric_laminate(
    stiffness: Floats, degrees: Floats, thickness: float
) -> tuple[Floats, Floats]:
    """Membrane and bending stiffness, A and D, of equal plies listed from a face to the middle."""
    plies = rotated(stiffness, degrees)
    heights = np.linspace(0.5 * thickness, 0, len(plies) + 1)
    membrane = np.tensordot(-2 * np.diff(heights), plies, axes=1)
    bending = np.tensordot(-2 / 3 * np.diff(heights**3), plies, axes=1)
    return membrane, bending


def tensile_moduli(membrane: Floats, thickness: float, degrees: Floats) -> Floats:
    """Young's moduli of coupons cut from a laminate at angles from x towards y."""
    return 1 / (thickness * np.linalg.inv(rotated(membrane, -degrees))[:, 0, 0])
