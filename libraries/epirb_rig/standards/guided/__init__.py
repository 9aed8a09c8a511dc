"""The standards' requirements that take a person to test. A suite reaches one by using its very words."""

from epirb_rig.config.beacon_file import Beacon
from epirb_rig.standards.guided import inspections, ordeals
from epirb_rig.standards.guided.task import Task, plain

TASKS = {task.key: task for task in (*inspections.TASKS, *ordeals.TASKS)}
CHECKS = tuple(check for task in TASKS.values() for check in task.checks)


_BY_WORDS = {plain(words): task for task in TASKS.values() for words in (task.english, task.spanish)}


def task_for(words: str) -> Task | None:
    return _BY_WORDS.get(plain(words))


def tasks_of(beacon: Beacon) -> list[Task]:
    """Those that the beacon's standards ask for. The pre-discharge serves them all."""
    asked = [task for task in TASKS.values() if task.claimed_by(beacon)]
    return [*asked, ordeals.PRE_DISCHARGE] if beacon.battery else asked
