"""A truss from messy files is the truss from clean values."""

import numpy as np
import pytest

from problems import TrussSizing
from pymoo_hybrid.tables import read_table

STEEL = {"modulus": 210e9, "density": 7850, "stress_limit": 235e6, "area_bounds": (1e-5, 5e-3)}
CLEAN = {
    "nodes": {"A": (-2.5, 2), "B": (0, 2), "C": (2.5, 2), "D": (0, 0)},
    "bars": [("A", "D", "side"), ("B", "D", "middle"), ("C", "D", "side")],
    "supports": ["A", "B", "C"],
    "loads": {"D": (1500.5, -30000)},
}
FROM_A_SPREADSHEET = {
    "nodes": "Hanger;;\r\nNode;X;Y\r\n;m;m\r\nNA;-2,5;2\r\n007;0;2\r\n;;\r\nC;2,5;2\r\n1E5;0;0\r\n",
    "bars": "From ; To ; Group\nNA;1E5;side\n007;1E5;middle\nC;1E5;side\n",
    "supports": "NODE;Fix X;Fix Y\nNA;TRUE;yes\n007;TRUE;1\nC;TRUE;1\n",
    "loads": "sep=;\nNode;Fx (N);Fy (N);\n1E5;1.500,5;\u221230.000;\n",
}
WITHOUT_HEADINGS = {
    "nodes": "A -2.5 2\nB 0 2\nC 2.5 2\nD 0 0\n",
    "bars": "A,D,side\nB,D,middle\nC,D,side\n",
    "supports": "A 1 1\nB 1 1\nC 1 1\n",
    "loads": "D\t1.5005D+03\t-3.0D+04\n",
}
NUMBERED = {
    "nodes": "node,x_m,y_m\n1,-2.5,2\n2,0,2\n3,2.5,2\n4,0,0\n",
    "bars": "# element node_i node_j group\n1 1 4 side\n2 2 4 middle\n3 3 4 side\n",
    "supports": "Node\n1\n2\n3\n",
    "loads": "node,fx_N,fy_N\n4,1500.5,\n4,,-30000\n",
}


@pytest.mark.parametrize("files", [FROM_A_SPREADSHEET, WITHOUT_HEADINGS, NUMBERED])
def test_messy_files_give_the_same_truss(tmp_path, files):
    for name, content in files.items():
        (tmp_path / name).write_bytes(content.encode("utf-16"))
    problem = TrussSizing(**{name: read_table(tmp_path / name) for name in files}, **STEEL)
    areas = np.array([2e-4, 3e-4])
    found, expected = problem.analyse(areas), TrussSizing(**CLEAN, **STEEL).analyse(areas)
    assert found.weight == expected.weight
    np.testing.assert_array_equal(found.stresses, expected.stresses)


def test_a_path_is_pointed_to_the_reader():
    with pytest.raises(TypeError, match=r"read_table\('nodes.csv'\)"):
        TrussSizing(**CLEAN | {"nodes": "nodes.csv"}, **STEEL)
