"""Counting fringe orders between a photograph and its reference."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import ndimage
from tqdm import tqdm

from .._shared.types import Floats, Mask
from .carrier import Carrier, find_carriers
from .fringes import DEMODULATION_STEPS, Fringes, demodulate, unwrap, usable
from .images import Picture, photograph, selection
from .smoothing import PlaneFit

_MOST_PARTS = 20
_QUIET_SECONDS = 3


def moved_gratings(
    image: Picture, reference: Picture, mask: Picture | None, *, progress: bool = False
) -> Iterator[tuple[Carrier, Floats]]:
    """Each grating of the reference, with the orders by which it has moved in the image."""
    loaded = photograph(image, "image")
    flat = photograph(reference, "reference", loaded.shape)
    chosen = selection(mask, "mask", loaded.shape)
    in_loaded, in_flat = usable(loaded, chosen, "image"), usable(flat, chosen, "reference")
    carriers = find_carriers(flat, in_flat, "reference")
    crossed = len(carriers) > 1
    n_steps = len(carriers) * (2 * DEMODULATION_STEPS + 1)
    with tqdm(
        desc="Fringes",
        total=n_steps,
        unit="step",
        delay=_QUIET_SECONDS,
        leave=False,
        disable=not progress,
    ) as bar:
        phase_of = partial(demodulate, crossed=crossed, advance=bar.update)
        for carrier in carriers:
            before = phase_of(flat, in_flat, carrier, "reference", flat=True)
            after = phase_of(loaded, in_loaded, carrier, "image")
            slopes = np.array(np.gradient(before.phase))[:, before.reliable]
            down, across = np.median(slopes, axis=1) / (2 * np.pi)
            orders = _fringe_orders(after, before, carrier.pitch)
            bar.update()
            yield Carrier(across, down), orders  # finer than the spectrum's steps


def _fringe_orders(loaded: Fringes, reference: Fringes, pitch: float) -> Floats:
    """How many pitches the fringes have moved, up to one whole number. NaN where unknown."""
    reliable = loaded.reliable & reference.reliable
    if not reliable.any():
        raise ValueError("image and reference have no fringes in the same place.")
    shift = loaded.phase - reference.phase
    orders = unwrap(shift, reliable) / (2 * np.pi)
    # A thin unreliable line, as along a clamp, is crossed by the first unwrapping.
    labels, count = ndimage.label(reliable)
    gaps = ndimage.median(shift / (2 * np.pi) - orders, labels, np.arange(1, count + 1))
    orders += np.rint(np.r_[0, gaps])[labels]
    parts = ndimage.label(loaded.lit & reference.lit)[0] * reliable
    return np.where(_join(orders, parts, pitch), orders, np.nan)


def _join(orders: Floats, parts: Floats, pitch: float) -> Mask:
    """Renumber, in place, the parts that a shadow or the mask cuts off from the largest.

    A part is kept if the slopes on both sides, carried into the gap, meet a whole order apart.
    """
    sizes = np.bincount(parts.astype(int).ravel())[1:]
    largest, *waiting = 1 + np.argsort(-sizes)[: min(np.count_nonzero(sizes), _MOST_PARTS)]
    joined = parts == largest
    while waiting:
        to_joined = ndimage.distance_transform_edt(~joined)
        gaps = ndimage.minimum(to_joined, parts, waiting)
        gap = np.min(gaps)
        part = parts == waiting.pop(int(np.argmin(gaps)))
        if gap > 8 * pitch:
            break
        reach = 0.6 * gap + 0.5 * pitch
        middle = (to_joined < reach) & (ndimage.distance_transform_edt(~part) < reach)
        ours, theirs = (PlaneFit(side, reach / 2)(orders)[0][middle] for side in (joined, part))
        whole = np.rint(np.median(ours - theirs))
        if np.median(np.abs(ours - theirs - whole)) < 0.3:
            orders[part] += whole
            joined |= part
    return joined


def edge_level(orders: Floats) -> float:
    """The commonest order along the outline: that of the clamp, or of the flat surroundings."""
    known = np.isfinite(orders)
    filled = ndimage.binary_fill_holes(known)
    edge = np.sort(orders[known & ~ndimage.binary_erosion(filled)])
    ends = np.searchsorted(edge, edge + 0.2)
    start = np.argmax(ends - np.arange(len(edge)))
    return float(np.median(edge[start : ends[start]]))


def median_at(values: Floats, still: Mask) -> float:
    """A map's level on the pixels that did not move."""
    known = values[still & np.isfinite(values)]
    if not known.size:
        raise ValueError("zero selects no pixel with reliable fringes inside the mask.")
    return float(np.median(known))
