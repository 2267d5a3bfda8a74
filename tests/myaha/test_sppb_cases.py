"""The SPPB's worked cases, through the command line."""

from tests.myaha import test_file_commands
from tests.services import shared

myaha = test_file_commands.myaha
SCORES = ("sppb_balance", "sppb_gait", "sppb_chair", "sppb_total")


def test_every_worked_sppb_case_comes_out_right(myaha):
    done = myaha("score", "sppb", shared("cases/sppb.csv"))
    rows = test_file_commands.rows(done)
    assert (done.returncode, len(rows)) == (0, 24)
    assert done.stderr.startswith("Warning: These columns are not in the file: sppb_walk_1_aid")
    for row in rows:
        assert [row[name] for name in SCORES] == [row[f"expect_{name}"] for name in SCORES], row["case"]
