from corehit.base.result import Bounds, RankBounds
from corehit_app.cli.display import LiveBounds


def test_several_ranks_are_shown_in_place_of_their_total(capsys):
    closed = RankBounds(rank=1, lower_bound=2, upper_bound=2)
    for ranks, shown in [
        ([closed], "lower bound 23  upper bound 27  gap 14.81%"),
        ([closed, RankBounds(rank=3, lower_bound=3, upper_bound=7)], "rank 1: 2  rank 3: 3 to 7"),
        ([RankBounds(rank=1), RankBounds(rank=2)], "rank 1: at least 0  rank 2: at least 0"),
    ]:
        with LiveBounds() as live:
            live.bounds, live.ranks = Bounds(lower_bound=23, upper_bound=27), ranks
        assert capsys.readouterr().err.endswith(f" s  {shown}\n")
