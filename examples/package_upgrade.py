"""Upgrade one package: remove nothing if possible, then change little, then prefer what is new."""

import corehit
from corehit import any_of

ABSENT = 0
INDEX = {  # For each version of a package, the versions of others that it can live with.
    "web": {1: {"tls": [1, 2]}, 2: {"tls": [2, 3], "json": [1, 2]}},
    "mail": {1: {"tls": [1]}, 2: {"tls": [2]}, 3: {"tls": [2, 3]}},
    "fax": {1: {"tls": [1, 2]}},
    "editor": {1: {}, 2: {}},
    "tls": {1: {}, 2: {}, 3: {}},
    "json": {1: {}, 2: {}},
}
INSTALLED = {"web": 1, "mail": 1, "fax": 1, "editor": 1, "tls": 1}
WANTED = {"web": 2}


def upgrade(index, installed, wanted):
    model = corehit.Model()
    version = {name: model.choice(name, [ABSENT, *releases]) for name, releases in index.items()}

    for name, release in wanted.items():
        model.require(version[name] == release, f"{name} {release} is wanted")

    for name, releases in index.items():
        for release, needs in releases.items():
            for other, accepted in needs.items():
                is_met = any_of(version[other] == each for each in accepted)
                model.require((version[name] == release).implies(is_met), f"{name} needs {other}")

        if name in installed:
            model.prefer(version[name] != ABSENT, f"keep {name}", rank=1)
        model.prefer(version[name] == installed.get(name, ABSENT), f"leave {name} alone", rank=2)
        age = sum((max(releases) - release) * (version[name] == release) for release in releases)
        model.minimise(age, f"releases that {name} is behind", rank=3)
    return model


if __name__ == "__main__":
    result = corehit.solve(upgrade(INDEX, INSTALLED, WANTED))
    for name, release in result.values.items():
        if release != INSTALLED.get(name, ABSENT):
            print(f"{name}: {INSTALLED.get(name, 'none')} -> {release or 'none'}")
