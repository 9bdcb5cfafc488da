import socket

from corehit_workers.horses import Horse


def test_a_wait_can_be_repeated_wherever_an_alarm_has_interrupted_the_worker():
    ours, theirs = socket.socketpair()
    horse = Horse("problem", 0, ours)
    with ours, theirs:
        theirs.sendall(b"+")
        assert horse.wait() and horse.wait()
    assert not horse.wait()
