"""Work is shared among threads, and that changes no result."""

import threading

import pytest

import bem
from bem import cores

PATIENCE = 60  # s, for a second thread that never comes
BOX = {"shape": {"kind": "box", "length": 6, "width": 4, "draft": 2}}


@pytest.mark.parametrize("share", [cores.in_threads, cores.side_by_side])
def test_two_items_are_worked_on_at_once_and_work_within_them_takes_turns(use_threads, share):
    use_threads(2)
    both = threading.Barrier(2, timeout=PATIENCE)

    def work(item):
        both.wait()
        assert cores.in_threads(lambda _: threading.get_ident(), "ab") == [threading.get_ident()] * 2
        return item

    assert list(share(work, range(10))) == list(range(10))


@pytest.mark.parametrize("share", [cores.in_threads, cores.side_by_side])
def test_a_failure_in_a_thread_reaches_the_caller(use_threads, share):
    use_threads(2)
    with pytest.raises(ZeroDivisionError):
        list(share(lambda item: 1 / item, [2, 1, 0, 1]))


@pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")
@pytest.mark.parametrize(("order", "compress"), [(1, False), (3, False), (1, True)])
def test_two_threads_solve_as_one_does(use_threads, order, compress):
    case = bem.Case(
        water={"depth": 10},
        waves={"omegas": [0.7, 1.1, 1.5]},
        mesh={"refinement": 0.4, "order": order, "compress": compress},
        body=[BOX | {"name": f"box{index}", "position": [11 * index, 0, 0]} for index in range(3)],
        field={"points": [[20, 9, -1]]},
    )
    use_threads(1)
    alone = bem.solve(case)
    use_threads(2)
    shared = bem.solve(case)
    for name in ("added_mass", "radiation_damping", "excitation_force", "excitation_pressure"):
        assert abs(shared[name] - alone[name]).max() < 1e-4 * abs(alone[name]).max(), name
