"""The cheapest set of fire stations that leaves no village out of reach.

    python examples/fire_stations.py > examples/fire_stations.wcnf

A variable says that a village gets a station.
"""

import math
import random

VILLAGES, REACH = 150, 16
draw = random.Random(1)
PLACES = {number: (draw.uniform(0, 100), draw.uniform(0, 100)) for number in range(1, VILLAGES + 1)}

print(f"c Fire stations for {VILLAGES} villages. Written by fire_stations.py.")
for village, place in PLACES.items():
    print("h", *(other for other in PLACES if math.dist(place, PLACES[other]) <= REACH), 0)
    print(draw.randint(50, 120), -village, 0)
