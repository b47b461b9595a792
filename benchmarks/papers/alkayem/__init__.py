"""Alkayem et al. (2022): OL-UPSGBO on CEC 2017 and on the damaged frame."""

from . import cec, damage

PARTS = cec.PARTS | damage.PARTS
