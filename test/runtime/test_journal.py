import pytest
from support.rig import C, Rig
from support.scenarios import CROSSED

from uav_auction.market.records import Committed, Life, Planned
from uav_auction.model.errors import InputError
from uav_auction.runtime.journal import FileJournal, read_journal


def opened(path, node="a"):
    return FileJournal(path, node=node, scenario="test")


def written(path, *steps):
    journal = opened(path)
    for step in steps:
        journal.append(step)
    journal.close()
    return path


def test_records_come_back_as_they_were(tmp_path):
    rig = Rig(CROSSED)
    legs = rig.finish().itineraries[0].legs
    records = [*rig.world.journals[C].records, *rig.world.journals["a"].records, Planned("a", legs)]
    assert read_journal(written(tmp_path / "j", records[:40], records[40:])) == records


def test_a_crash_at_any_byte_leaves_whole_steps_and_a_journal_that_goes_on(tmp_path):
    steps = [[Life("x", 1), Committed("one")], [Committed("two"), Committed("three")]]
    content = written(tmp_path / "whole", *steps).read_bytes()
    for size in range(0, len(content), 7):
        (cut := tmp_path / "cut").write_bytes(content[:size])
        kept = steps[0] if content[:size].count(b"\n") == 2 else []
        assert read_journal(written(cut, [Life("x", 2)])) == [*kept, Life("x", 2)]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text.replace("Committed", "Commit", 1), "line 2: not a journal"),
        (lambda text: text.replace('"format":3', '"format":4'), "needs a newer release"),
        (lambda text: text.replace('"a"', '"b"'), "the journal of 'b'"),
        (lambda text: "my notes", "line 1: not a journal"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused_and_left_alone(tmp_path, damage, cause):
    path = written(tmp_path / "j", [Committed("one")], [Committed("two")])
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(InputError, match=cause):
        opened(path)
    assert path.read_text() == text


def test_two_nodes_cannot_share_a_journal(tmp_path):
    first = opened(tmp_path / "j")
    for _ in range(2):
        with pytest.raises(InputError, match="another running node"):
            opened(tmp_path / "j")
        first.compact([Life("x", 1)])
    first.close()
