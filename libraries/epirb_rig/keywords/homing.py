"""Sentences for the homing signal. Each check judges a sample of it, on every band that the beacon file names."""

from epirb_rig.keywords.context import Sentences
from epirb_rig.keywords.sentence import sentence
from epirb_rig.quantities import Duration, Frequency, Number, Ratio
from epirb_rig.standards.catalogue import RULES
from epirb_rig.standards.checks import Check
from epirb_rig.standards.homing import limits
from epirb_rig.standards.homing.rules import read


class Homing(Sentences):
    @sentence(
        "A homing signal should be heard within ${duration}",
        "Debe oírse una señal de radiorrecalada en menos de ${duration}",
        "check",
        "homing",
        takes_s=10,
    )
    def homing_heard(self, duration: Duration) -> None:
        """Waits for the homer on each of its bands, and takes a few seconds of it for the steps that follow.

        The time counts from the step before. If a band stays silent, the test ends here.
        """
        for sample in self._expecting.locate("homing", duration):
            self._judging.judge(sample.heard, sample.rules.essential)

    @sentence(
        "The homing signal should meet the standards",
        "La señal de radiorrecalada debe cumplir las normas",
        "check",
        "homing",
    )
    def homing_meets(self) -> None:
        """Holds the carrier, the modulation and the sweep against every limit, the advisory ones too."""
        self._judging.judge(self._expecting.in_hand("homing"))

    @sentence(
        "The tone should sweep over at least ${span} between ${lowest} and ${highest}",
        "El tono debe barrer al menos ${span} entre ${lowest} y ${highest}",
        "check",
        "homing",
    )
    def sweep_range(self, span: Frequency, lowest: Frequency, highest: Frequency) -> None:
        """Checks both ends of the sweep, and the distance between them."""
        ends = limits.LOWEST_TONE.between(lowest, None), limits.HIGHEST_TONE.between(None, highest)
        self._read(limits.RANGE.between(span, None), *ends)

    @sentence(
        "The sweep should repeat between ${fewest} and ${most} times a second",
        "El barrido debe repetirse entre ${fewest} y ${most} veces por segundo",
        "check",
        "homing",
    )
    def sweep_rate(self, fewest: Number, most: Number) -> None:
        """Checks the time from one start of the sweep to the next."""
        self._read(limits.RATE.between(fewest, most))

    @sentence(
        "The sweep should run in a direction that the standards allow",
        "El barrido debe ir en un sentido que las normas permitan",
        "check",
        "homing",
    )
    def sweep_direction(self) -> None:
        """Downward, if the beacon file claims M.690. MSC.471 alone allows either direction."""
        self._judging.judge(self._expecting.in_hand("homing"), (limits.ONE_WAY, limits.DOWNWARD))

    @sentence(
        "The modulation factor should be at least ${factor}",
        "El factor de modulación debe ser de al menos ${factor}",
        "check",
        "homing",
    )
    def modulation_factor(self, factor: Number) -> None:
        """Checks (A - B) / (A + B), where A and B are the top and the bottom of the envelope."""
        self._read(limits.FACTOR.between(factor, None))

    @sentence(
        "The modulation duty cycle should be at least ${share}",
        "El ciclo de trabajo de la modulación debe ser de al menos ${share}",
        "check",
        "homing",
    )
    def modulation_duty(self, share: Ratio) -> None:
        """Checks how much of each period of the tone the envelope spends high, in the worst part of the sweep."""
        self._read(limits.MODULATION_DUTY.between(share.percent, None))

    @sentence(
        "At least ${share} of the power should stay close to the carrier",
        "Al menos ${share} de la potencia debe mantenerse junto a la portadora",
        "check",
        "homing",
    )
    def carrier_share(self, share: Ratio) -> None:
        """Checks the power within 30 Hz of the carrier, or 60 Hz at 243 MHz, in the worst tenth of a second."""
        self._read(limits.CARRIER_SHARE.between(share.percent, None))

    @sentence(
        "The homer should keep its times on and off for ${duration}",
        "La señal de radiorrecalada debe respetar sus tiempos de encendido y apagado durante ${duration}",
        "check",
        "homing",
        takes_s=60,
    )
    def keying(self, duration: Duration) -> None:
        """Checks that 121.5 MHz is on for half the time or more, 1.125 s or more at once, and off for no longer.

        The time counts from when the homer is first heard. Making way for 406 MHz or AIS is excused.
        """
        for sample in self._expecting.locate("homing", seconds=duration):
            findings = sample.rules.judge_series(sample.series, self._rig.beacon)
            self._expecting.sampling.report(findings, sample, always_plot=True)

    def _read(self, *checks: Check) -> None:
        weighed, in_hand = RULES["homing"].weighed, self._expecting.in_hand("homing")
        self._judging.report_all(
            (weighed(read(check, each.transmission), each.transmission), each) for check in checks for each in in_hand
        )
