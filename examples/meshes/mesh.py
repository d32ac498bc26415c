"""Write beam.inp, a steel cantilever of 1 m with 2 kN on its tip: python3 mesh.py MESH ROOT MIDDLE TIP

Its height runs straight between the three that are given. Units: mm, N, MPa and tonnes.
"""

import itertools
import sys
from pathlib import Path

LENGTH, WIDTH, LOAD = 1000, 20, 2000
BRICKS = {"coarse": (8, 1, 1), "fine": (64, 6, 2)}  # along the length, the height and the width
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]

along, up, across = BRICKS[sys.argv[1]]
root, middle, tip = map(float, sys.argv[2:])
places = list(itertools.product(range(along + 1), range(up + 1), range(across + 1)))
numbers = {place: number for number, place in enumerate(places, 1)}

lines = ["*NODE"]
for (i, j, k), number in numbers.items():
    share = 2 * i / along
    height = root + share * (middle - root) if share <= 1 else middle + (share - 1) * (tip - middle)
    lines.append(f"{number}, {LENGTH * i / along:.4f}, {height * (j / up - 0.5):.4f}, {WIDTH * k / across:.4f}")
lines.append("*ELEMENT, TYPE=C3D8I, ELSET=EALL")
for number, (i, j, k) in enumerate(itertools.product(range(along), range(up), range(across)), 1):
    lines.append(", ".join(map(str, [number, *(numbers[i + a, j + b, k + c] for a, b, c in CORNERS)])))
for name, end in [("WALL", 0), ("TIP", along)]:
    lines += [f"*NSET, NSET={name}", *(str(number) for place, number in numbers.items() if place[0] == end)]
lines.append(f"""*MATERIAL, NAME=STEEL
*ELASTIC
210000, 0.3
*DENSITY
7.85E-9
*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL
*BOUNDARY
WALL, 1, 3
*STEP
*STATIC
*CLOAD
TIP, 2, {-LOAD / (up + 1) / (across + 1):.4f}
*NODE PRINT, NSET=TIP
U
*EL PRINT, ELSET=EALL
S
*EL PRINT, ELSET=EALL, TOTALS=ONLY
EMAS
*END STEP
""")
Path("beam.inp").write_text("\n".join(lines))
