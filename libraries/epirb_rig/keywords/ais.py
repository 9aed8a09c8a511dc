"""Sentences for the AIS locating signal. A check listens to one burst by itself, unless a step before it has."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from epirb_rig.errors import InputError
from epirb_rig.evidence.charts import series_plotter
from epirb_rig.keywords.context import Sentences
from epirb_rig.keywords.sentence import sentence
from epirb_rig.quantities import Duration
from epirb_rig.standards.ais import limits
from epirb_rig.standards.ais.messages import judge_test
from epirb_rig.standards.ais.texts import judge_same_hex_id
from epirb_rig.standards.catalogue import RULES
from epirb_rig.standards.checks import Check, Finding
from epirb_rig.standards.rules import Series

_TAGS = ("check", "ais")


class Ais(Sentences):
    @sentence(
        "An AIS message should be heard within ${duration}", "Debe oírse un mensaje SIA antes de ${duration}", *_TAGS
    )
    def heard(self, duration: Duration) -> None:
        """Waits for the next AIS burst, and listens to the end of it. If none comes, the test ends here."""
        self._expecting.locate("ais", duration)

    @sentence("The rig listens to AIS for ${duration}", "El banco escucha el SIA durante ${duration}", "action", "ais")
    def listens(self, duration: Duration) -> None:
        """Hears every message on both channels. The time counts from the next message, which must come in 5 minutes."""
        self._rig.listening.need(self._judging.bands("ais"))
        self._expecting.locate("ais", seconds=duration)

    @sentence(
        "The AIS carrier and power should be right", "La portadora y la potencia del SIA deben ser correctas", *_TAGS
    )
    def carrier_and_power(self) -> None:
        """Checks for ±500 Hz on each channel, or ±1000 Hz outside 15 to 35 °C. The limit on the power is advisory."""
        self._each(limits.CARRIER, limits.POWER)

    @sentence("The AIS modulation should be right", "La modulación del SIA debe ser correcta", *_TAGS)
    def modulation(self) -> None:
        """Checks the deviation in the training sequence and the data, and the mean bit rate of all the messages."""
        self._each(*limits.DEVIATION_CHECKS)
        self._together(limits.BIT_RATE)

    @sentence("The AIS spectrum should be within its mask", "El espectro del SIA debe respetar su máscara", *_TAGS)
    def mask(self) -> None:
        """Checks from 10 to 62.5 kHz on each side of the carrier."""
        self._each(*limits.MASK_CHECKS)

    @sentence("Each AIS message should stay within its slot", "Cada mensaje SIA debe ceñirse a su intervalo", *_TAGS)
    def ramps(self) -> None:
        """Checks how the power rises, settles and falls, and how the frequency settles."""
        self._each(*limits.RAMP_CHECKS)

    @sentence(
        "The AIS messages should be those of an active EPIRB",
        "Los mensajes SIA deben ser los de una RLS activa",
        *_TAGS,
    )
    def active(self) -> None:
        """Checks the frame, the 974 identity against the beacon file, and for status 14, EPIRB ACTIVE or the Hex ID."""
        self._each(*limits.MESSAGE_CHECKS)
        series = self._series()
        findings = RULES["ais"].judge_sample(series, self._rig.beacon)
        self._report([each for each in findings if each.check in (limits.ACTIVE, limits.FORMAT)], series)

    @sentence("The AIS bursts should keep to their schedule", "Las ráfagas del SIA deben seguir su cadencia", *_TAGS)
    def schedule(self) -> None:
        """Checks for eight messages 2 s apart on alternate channels, each minute, and the slot time-out.

        Listen to AIS for 9 minutes or more first, since the slots are chosen afresh after eight bursts.
        """
        self._together(*limits.SCHEDULE_CHECKS, limits.PRESENT)

    @sentence(
        "AIS should send EPIRB ACTIVE and the Hex ID in turn on both channels",
        "El SIA debe alternar EPIRB ACTIVE y la identidad hexadecimal en ambos canales",
        *_TAGS,
    )
    def texts(self) -> None:
        """Checks message 14. Listen to AIS for 16 minutes first, since it is usually sent only every fourth minute."""
        self._each(limits.HEX_ID)
        self._together(*limits.TEXT_CHECKS)

    @sentence(
        "The Hex ID in AIS should be the one heard on 406 MHz",
        "La identidad hexadecimal del SIA debe ser la oída en 406 MHz",
        *_TAGS,
    )
    def same_hex_id(self) -> None:
        """Compares what the two transmitters sent. If no 406 MHz message has been heard, it waits for one."""
        series, signal = self._series(), self._judging.satellite.signal
        if not self._judging.alerts(signal, self._expecting.activation_s()):
            self._expecting.alert()
        alerts = self._judging.alerts(signal, self._expecting.activation_s())
        on_406 = {frame.hex_id[:15] for each in alerts for frame in each.transmission.messages if frame.valid}
        self._report([judge_same_hex_id(series.transmissions, on_406)], series)

    @sentence(
        "The beacon should send only AIS test messages for ${duration}",
        "La radiobaliza debe enviar solo mensajes SIA de prueba durante ${duration}",
        *_TAGS,
    )
    def test_mode(self, duration: Duration) -> None:
        """Listens after a self-test. At most one burst may come, with status 15 or EPIRB TEST."""
        rig, pressed_s = self._rig, self._handling.self_tested_s
        rig.listening.need(self._judging.bands("ais"))
        if pressed_s is None or self._handling.should_transmit:
            raise InputError("this step is about a self-test. Run one before it, with the beacon not active.")
        self._expecting.wait(duration)
        rig.watch()
        listening_s, end_s = rig.timeline.listening("ais")
        heard = self._judging.heard("ais", pressed_s)
        self._judging.judge(heard, limits.MESSAGE_CHECKS)
        finding = judge_test([message for each in heard for message in each.transmission.messages])
        self._judging.report(finding.over(max(pressed_s, listening_s), end_s), bands=["ais"])

    def _each(self, *checks: Check) -> None:
        self._judging.judge(self._expecting.in_hand("ais"), checks)

    def _together(self, *checks: Check) -> None:
        series = self._series()
        findings = [each for each in RULES["ais"].judge_series(series, self._rig.beacon) if each.check in checks]
        shown = {limits.PRESENT, *(each.check for each in findings)}
        unshown = [
            each.not_tested("it takes more bursts; listen to AIS for longer") for each in checks if each not in shown
        ]
        self._report(findings + unshown, series)

    def _series(self) -> Series[Any]:
        """The latest unbroken listening in this activation."""
        self._expecting.in_hand("ais")
        activated_s, (listening_s, end_s) = self._expecting.activation_s(), self._rig.timeline.listening("ais")
        series = self._judging.series_on("ais", max(activated_s, listening_s), end_s)
        return replace(series, activated_s=activated_s if listening_s <= activated_s else None)

    def _report(self, findings: Sequence[Finding], series: Series[Any]) -> None:
        assert series.span_s
        plot_of = series_plotter("ais", series, self._rig.logbook.plot)
        for finding in findings:
            self._judging.report(finding.over(*finding.span_s or series.span_s), bands=["ais"], plot=plot_of(finding))
