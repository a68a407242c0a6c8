from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from time import sleep

from eegret_server.sharing import shared


def test_callers_at_once_share_one_result_and_other_arguments_do_not_wait():
    both_begun = Barrier(2, timeout=30)

    @shared(4)
    def load(name):
        both_begun.wait()
        sleep(0.05)
        return [name]

    with ThreadPoolExecutor(4) as pool:
        first, again, other, other_again = pool.map(load, "aabb")
    assert (first, other) == (["a"], ["b"])
    assert first is again
    assert other is other_again
