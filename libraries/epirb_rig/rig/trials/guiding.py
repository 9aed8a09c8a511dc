"""Leads the operator through one task, and records each answer as attested."""

from dataclasses import replace

from epirb_rig.errors import InputError, NotTestable
from epirb_rig.evidence.record import Entry
from epirb_rig.rig.session import Rig
from epirb_rig.rig.testimony import Testimony
from epirb_rig.standards import guided
from epirb_rig.standards.checks import Check, Finding
from epirb_rig.standards.guided.task import OWN, Answer, Limit, Question, Task
from epirb_rig.standards.verdicts import Verdict


class Errand:
    """Only the standard's question, after the standard's instruction and with its limit, speaks for a clause."""

    def __init__(self, rig: Rig, words: str) -> None:
        """Raises NotTestable if nobody does the task."""
        self._rig, self.task = rig, guided.task_for(words) or Task(OWN, "Operator", words, words, (), ())
        self._unanswered = self.task.questions_for(rig.beacon)
        self.found_fault = False
        try:
            self.testimony: Testimony = rig.operator.signed(self.task) or rig.operator.at_the_terminal(self.task, words)
        except NotTestable as absence:
            for check in (*map(self.task.check, self._unanswered), *filter(None, [self.task.recheck])):
                self.leave_untested(check, str(absence))
            raise

    @property
    def answered(self) -> bool:
        return not self._unanswered

    def ask(self, words: str, limit: Limit | None) -> None:
        if not words:
            raise InputError("this step asks nothing. Put the question in it.")
        standard = next((each for each in self.task.questions if each.asks(words) and each.like(limit)), None)
        if standard and standard not in self.task.questions_for(self._rig.beacon):
            return
        question = Question(OWN, words, words, limit, basis="suite")
        if standard:
            question = standard if standard.limit == limit else replace(standard, limit=limit, basis="suite")
        check = self.task.check(question)
        if (answer := self.answer(replace(question, english=words), check)) is not None:
            self.record(question.judge(check, answer))
            self._unanswered = [each for each in self._unanswered if each != question]

    def answer(self, question: Question, check: Check) -> Answer | None:
        answer = self.testimony.answer(question)
        if answer is None:
            self.leave_untested(check, "the operator gave no answer to it")
        return answer

    def record(self, finding: Finding) -> None:
        failed = finding.verdict is Verdict.FAIL
        self.found_fault |= failed
        attestation = self.testimony.explained() if failed else self.testimony.attestation
        entry = Entry(replace(finding, attested=True), at_s=self._rig.clock.now(), attestation=attestation)
        self._rig.logbook.note(entry)

    def leave_untested(self, check: Check, why: str) -> None:
        self._rig.logbook.note(Entry(check.not_tested(why), at_s=self._rig.clock.now()))
