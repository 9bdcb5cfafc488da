import threading

from corehit.base.lazy import lazy_property


def test_it_is_computed_once_and_waits_for_no_other_instance():
    class Box:
        def __init__(self, make):
            self.make = make

        @lazy_property
        def value(self):
            return self.make()

    def in_another_thread():
        seen = []
        thread = threading.Thread(target=lambda: seen.append(Box(lambda: 7).value), daemon=True)
        thread.start()
        thread.join(30)
        return list(seen)

    box = Box(in_another_thread)
    assert box.value == [7]
    assert box.value is box.value
