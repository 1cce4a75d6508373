import threading

from resurs.interpreter import undisturbed
from tests.support.waiting import PATIENCE_S


def test_a_turn_waits_for_the_one_in_progress_but_not_for_ever():
    done = []

    def work(name, patience_s):
        with undisturbed(patience_s):
            done.append(name)

    patient, hasty = (
        threading.Thread(target=work, args=one) for one in (("patient", PATIENCE_S), ("hasty", 0.05))
    )
    with undisturbed(PATIENCE_S):
        patient.start()
        hasty.start()
        hasty.join()
        done.append("first")
    patient.join()
    assert done == ["hasty", "first", "patient"]
