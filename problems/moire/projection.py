"""Heights from projected fringes."""

import numpy as np

from .._shared.checks import check_positive
from .._shared.types import Floats
from .images import Picture, selection
from .orders import edge_level, median_at, moved_gratings


def sensitivity(pitch: float, angle: float, *, camera_angle: float = 0.0) -> float:
    """The height of one fringe order, for collimated light and a distant camera.

    Parameters
    ----------
    pitch : the distance between lines as they fall on the reference plane.
    angle : between the projector's axis and the plane's normal, in degrees.
    camera_angle : likewise for the camera, positive on the side away from the projector.

    >>> round(sensitivity(2.0, 45), 6)
    2.0
    """
    check_positive(pitch=pitch)
    if not (abs(angle) < 90 and abs(camera_angle) < 90 and angle != -camera_angle):
        raise ValueError(
            "The projector and the camera must be in different directions, under 90 degrees "
            f"from the normal, not at {angle} and {camera_angle}."
        )
    return float(pitch / abs(np.tan(np.radians([angle, camera_angle])).sum()))


def height_map(
    image: Picture,
    reference: Picture,
    sensitivity: float,
    *,
    mask: Picture | None = None,
    dent: bool = False,
    zero: Picture | None = None,
    progress: bool = True,
) -> Floats:
    """The height at each pixel (Boccaccio's Eq. 12), NaN where the fringes are unreliable.

    Parameters
    ----------
    image, reference : the loaded and the flat surface under the same lines, as arrays or files.
    sensitivity : the height of one fringe order, in the unit wanted.
    mask : true or white on the pixels to use.
    dent : take the main feature as negative. Fringes alone cannot tell it from a bulge.
    zero : true or white on pixels that did not move. Without it, the outline of the measured
        region is taken to lie between -1/4 and 3/4 of an order, towards the main feature.
    progress : show a bar if the work takes more than three seconds.
    """
    check_positive(sensitivity=sensitivity)
    # Of crossed lines, those that height moves most.
    gratings = moved_gratings(image, reference, mask, progress=progress)
    orders = max((own for _, own in gratings), key=np.nanstd)
    if zero is None:
        level = edge_level(orders)
    else:
        level = median_at(orders, selection(zero, "zero", orders.shape))
    sign = 1 if np.nansum((orders - level) ** 3) >= 0 else -1
    origin = np.floor(sign * level + 0.25) if zero is None else sign * level
    return (sign * orders - origin) * (-sensitivity if dent else sensitivity)
