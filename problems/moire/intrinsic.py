"""In-plane displacements from a grid printed on the specimen."""

import numpy as np

from .._shared.checks import check_positive
from .._shared.types import Floats
from .images import Picture, selection
from .orders import median_at, moved_gratings


def grid_displacements(
    image: Picture,
    reference: Picture,
    pitch: float,
    *,
    mask: Picture | None = None,
    zero: Picture | None = None,
) -> Floats:
    """Intrinsic moiré (Boccaccio's Eq. 11): u to the right and v upwards, (2, rows, columns).

    Each pixel holds the displacement of the point that `image` shows there, or NaN. Crossed lines
    or dots give the whole vector; one set of lines gives only its part across them.

    Parameters
    ----------
    image, reference : the deformed and the undeformed grid, as arrays or files.
    pitch : the printed distance between lines, in the unit wanted.
    mask : true or white on the pixels to use.
    zero : true or white on pixels that did not move. Without it, the median displacement is
        taken to be under half a pitch, since a grid moved by a whole pitch looks the same.
    """
    check_positive(pitch=pitch)
    carriers, orders = zip(*moved_gratings(image, reference, mask), strict=True)
    if zero is None:
        origins = [np.rint(np.nanmedian(own)) for own in orders]
    else:
        origins = [median_at(own, selection(zero, "zero", own.shape)) for own in orders]
    normals = [(own.across * own.pitch, -own.down * own.pitch) for own in carriers]
    moved = [origin - own for origin, own in zip(origins, orders, strict=True)]
    return pitch * np.einsum("ij,jrc->irc", np.linalg.pinv(normals), moved)
