from dataclasses import replace

import numpy as np

from bem.green.lookup import Reach, wave_table
from bem.solver.formulation.shared_tables import SharedTables

REACH = Reach((0, 14), (0, 8), (0, 4), 0.125, floor=0.03, fine=True)


def test_a_kept_table_is_the_one_that_would_be_made():
    tables = SharedTables()
    first = tables.table(0.2, 12, replace(REACH, floor=0.05))
    second = tables.table(0.2, 12, REACH)
    assert second.patches is first.patches
    assert first.floor > second.floor
    assert all(map(np.array_equal, second.arrays, wave_table(0.2, 12, REACH).arrays))


def test_only_the_model_in_hand_keeps_its_tables():
    earlier, later = SharedTables(), SharedTables()
    first = earlier.table(0.2, 12, REACH)
    later.table(0.2, 12, REACH)
    assert earlier.table(0.2, 12, REACH).patches is not first.patches
