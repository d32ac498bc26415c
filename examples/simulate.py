"""A small simulator: how far does a catapult throw a stone through the air?

usea-minimize --var length=1:5 --var angle=-30:80 --maximize --budget 60 --journal catapult.csv \\
    -- python3 examples/simulate.py --length {length} --angle {angle}
"""

import argparse
import math
import sys

parser = argparse.ArgumentParser()
parser.add_argument("--length", type=float, required=True, help="of the arm, in metres")
parser.add_argument("--angle", type=float, required=True, help="of release, in degrees")
arguments = parser.parse_args()
length = arguments.length
angle = math.radians(arguments.angle)

if length * math.cos(angle) > 4.5:
    sys.exit("the arm broke")  # a failed evaluation, which the optimiser learns to avoid

speed = 20 * length / math.sqrt(1 + 0.1 * length**3)  # a longer arm has more leverage and more inertia
x = 0.0
y = length
vx = speed * math.cos(angle)
vy = speed * math.sin(angle)
dt = 0.002
while y + vy * dt > 0:
    drag = 0.01 * math.hypot(vx, vy)
    x = x + vx * dt
    y = y + vy * dt
    vx = vx - drag * vx * dt
    vy = vy - (9.81 + drag * vy) * dt
print(f"launched at {speed:.1f} m/s")
print(x - vx * y / vy)  # the last line is the value
