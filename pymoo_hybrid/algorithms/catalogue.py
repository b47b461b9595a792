"""Every algorithm by its public name."""

from typing import Any

from ..core import HybridAlgorithm
from .auto import AutoHybrid
from .baselines.big_bang_big_crunch import BigBangBigCrunch
from .baselines.gbo import GBO
from .baselines.harmony_search import HarmonySearch
from .baselines.jaya import Jaya
from .baselines.no_gradient import BBBCNGR, HSNGR, SANGR
from .baselines.simulated_annealing import SimulatedAnnealing
from .baselines.upso import UPSO
from .hs_jaya import HSJaya
from .hybrid_fast import HFBBBC, HFHS, HFSA
from .lsso import LSSOHHSJA
from .moho import MOHO
from .ol_upsgbo import OLUPSGBO
from .response_surface import H1, H2, H3

_METHODS = H1, H2, H3, HFBBBC, HFHS, HFSA, LSSOHHSJA, MOHO, OLUPSGBO, AutoHybrid, HSJaya
_BASELINES = GBO, UPSO, BigBangBigCrunch, HarmonySearch, Jaya, SimulatedAnnealing
_WITHOUT_GRADIENT = BBBCNGR, HSNGR, SANGR

CATALOGUE: dict[str, type[HybridAlgorithm[Any]]] = {
    kind.__name__: kind for kind in (*_METHODS, *_BASELINES, *_WITHOUT_GRADIENT)
}
