"""Configure a bicycle: what a choice forces and why, what to give up, and price against weight."""

import corehit

FRAMES = {"steel": (400, 2600), "aluminium": (550, 1700), "carbon": (1400, 1000)}  # Euros, grams.
GEARS = {"single": (40, 300), "derailleur": (180, 700), "hub": (320, 1600)}
EXTRAS = {"belt": (150, -200), "rack": (50, 600), "child seat": (90, 3000)}

model = corehit.Model()
frame, gears = model.choice("frame", FRAMES), model.choice("gears", GEARS)
belt, rack, child_seat = map(model.boolean, EXTRAS)

model.require(child_seat.implies(rack), "the child seat sits on the rack")
model.require(rack.implies(frame != "carbon"), "a carbon frame takes no rack")
model.require(belt.implies(gears != "derailleur"), "a belt cannot change sprockets")
model.require(child_seat.implies(gears != "single"), "a passenger calls for gears")

model.prefer(child_seat, "carry a child", weight=5)
model.prefer(frame == "carbon", "ride carbon", weight=3)
model.prefer(belt, "no oily chain", weight=2)
model.prefer(gears == "derailleur", "many gears", weight=1)

parts = [(frame == name, sizes) for name, sizes in FRAMES.items()]
parts += [(gears == name, sizes) for name, sizes in GEARS.items()]
parts += [(model[name], sizes) for name, sizes in EXTRAS.items()]
model.minimise(sum(euros * part for part, (euros, _) in parts), "price", rank=2)
model.minimise(sum(grams * part for part, (_, grams) in parts), "weight", rank=3)


def described(values):
    extras = [name for name in EXTRAS if values[name]]
    return ", ".join([values["frame"], values["gears"], *extras])


if __name__ == "__main__":
    solver = corehit.Solver(model)

    chosen = {"child seat": True, "belt": True}
    print("With a child seat and a belt:")
    for name, values in solver.consequences(chosen).possible.items():
        if name not in chosen:
            print(f"  {name}: {' or '.join(map(str, values))}")

    print("Why not carbon?")
    solver.assume(chosen | {"frame": "carbon"})  # Assumptions hold for one question.
    solver.solve()
    for culprit in solver.explain().conflict:
        print(f"  {culprit}")

    print("Not all wishes can be met. Give up:")
    for repair in solver.repairs():
        wishes = [each.label for each in repair.broken if each.label not in repair.objectives]
        print(f"  {' and '.join(wishes)}")

    print("Three bicycles, any two of which differ in three parts or more:")
    for other in solver.alternatives(3, distance=3):
        print(f"  {described(other.values)}")

    print("Price against weight:")
    for point in solver.tradeoffs(["price", "weight"]):
        price, weight = point.objectives["price"], point.objectives["weight"]
        print(f"  {price} euros, {weight} g: {described(point.values)}")
