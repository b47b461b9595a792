"""Sound inputs, from which the fuzzers start."""

TABLES = [
    'Rate,5\n\nx,y,note\nmm,kN,\n1.5,10,"a\nb"\n# pause\n-2,NA,c\nTotal,10,\n',
    "sep=;\nx;y\n1,5;1.250,5\n2;3\n",
    "y\n1,5\n2,25\n",
    "Step 1\n x  y\n--- ---\n 1  0.1D+01\n 2 -2.5\n\nStep 2\n x  y\n 1  3.5\n 2  ****\n",
    "Step 1\n\n id  y\n  1 -1.0E+00-2.0E+00\n  2  3.0\n\nStep 1\n\n id  y\n  3  4.0\n",
    "  Node    y    y\n Label  @ 1  @ 2\n-----\n     1  0.5  1.5\n     2       2.5\n",
    "# t\tf(p v)\ty\n0.1\t((1 2 3) (4 5 6))\t7\n",
    '("x" "y")\n1 2\n3 4\n\n forces (x,y) at time 1.0\n\n 1 2.5 3.5\n',
    "| x | y |\n|---|---|\n| A | B |\n| B | 1 |\n",
    "x,y,z\n" + "1.5,2,a\n" * 110,
]
OUTPUTS = ['log\n{"a": [{"b": 1.0D+03}, {"b": 2}]}\n', '{"a": [[1, 2], [3, 4]]}', "y = 1.5-100\n"]
TEMPLATES = ["{{x}} {{ y :12.5e}}\n{{x:.3D}} {{y:d}} {{x * 2}}", "<x:>8s> <y:+#010.2f> <x>"]

_COMMON = """
[variables]
a = { lower = 1, upper = 5, start = 2, log = true, unit = "m" }
b = [0, 1]

[run]
budget = 10
timeout = 5
"""
STUDIES = [
    f"""version = 1
title = "Beam"
{_COMMON}
[objectives]
y = {{ sense = "maximise" }}
[constraints]
z = {{ lower = 0, upper = 2e3 }}
[model]
python = "model.py:beam"
options = {{ c = 1 }}
[algorithm]
name = "HFHS"
""",
    f"""{_COMMON}
[measured]
file = "measured.csv"
table = {{ after = "Step", block = "last", text = ["x"] }}
columns = {{ y = "y" }}
sigma = 0.3
loss = "huber"
[model]
command = ["echo", "{{{{a:.3f}}}}"]
templates = ["deck.template"]
delimiters = ["{{{{", "}}}}"]
[model.outputs]
y = {{ column = 0, after = "Step", block = 0, pick = "all" }}
""",
    """[variables]
a = { lower = 1, upper = 5, type = "integer" }
b = { options = ["steel", 2] }
[run]
budget = 9
[objectives]
y = "minimise"
z = "minimise"
[model]
command = ["echo", "{{a}}", "{{b}}"]
outputs = { y = { regex = "y(.)" }, z = { json = ["a", 0], file = "out" } }
""",
]
BESIDE_STUDIES = {
    "model.py": "def beam(a, b, c=0):\n    return {'y': 1.0, 'z': 2.0}\n",
    "measured.csv": "Step 1\nx,y\n1,2.5\n2,3.5\n",
    "deck.template": "{{b}}\n",
}
