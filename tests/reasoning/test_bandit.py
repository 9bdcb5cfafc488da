from collections import Counter

from corehit.reasoning.bandit import Bandit


def play(bandit, turns, gains, efforts=(1, 1, 1)):
    spent = Counter()
    for _ in range(turns):
        arm = bandit.choose()
        bandit.reward(arm, gains[arm], efforts[arm])
        spent[arm] += efforts[arm]
    return spent


def test_effort_follows_the_gains_and_none_starves():
    spent = play(Bandit(3), 300, (0, 1, 0))
    assert spent[1] > 240 and min(spent[0], spent[2]) > 3


def test_an_old_gain_fades_until_all_get_the_same_effort():
    bandit = Bandit(3)
    play(bandit, 30, (1, 0, 0))
    play(bandit, 500, (0, 0, 0))
    spent = play(bandit, 300, (0, 0, 0), (1, 2, 5))
    assert max(spent.values()) < 1.3 * min(spent.values())
