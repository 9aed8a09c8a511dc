"""Sentences for the 406 MHz alert. Those on the signal and the message judge every burst since the last action."""

from epirb_rig.keywords.context import Sentences
from epirb_rig.keywords.sentence import sentence
from epirb_rig.quantities import Angle, Duration, Power, Ratio, Temperature
from epirb_rig.rig.trials.satellite_controls import AFTER_CANCELLING_S, AFTER_SELF_TEST_S, SatelliteControls
from epirb_rig.rig.trials.thermal import ThermalTrial, foresee_gradient, foresee_shock
from epirb_rig.standards.checks import Check
from epirb_rig.standards.satellite import RULES, fgb, sgb
from epirb_rig.standards.satellite.common import Gauge, SharedChecks


class Satellite(Sentences):
    @sentence(
        "The 406 MHz carrier should be on its channel", "La portadora de 406 MHz debe estar en su canal", "check", "406"
    )
    def on_channel(self) -> None:
        """Checks the frequency against the beacon file, and for a second-generation beacon its variation in a burst."""
        self._only(fgb.CARRIER, sgb.CARRIER, sgb.VARIATION)

    @sentence(
        "The 406 MHz burst should have the prescribed length",
        "La ráfaga de 406 MHz debe tener la duración prescrita",
        "check",
        "406",
    )
    def burst_length(self) -> None:
        """Checks the whole burst, and the unmodulated carrier that opens a first-generation one."""
        self._only(fgb.BURST, fgb.PREAMBLE, sgb.BURST)

    @sentence(
        "The 406 MHz power should be keyed cleanly",
        "La potencia de 406 MHz debe conmutarse limpiamente",
        "check",
        "406",
    )
    def keyed_cleanly(self) -> None:
        """Checks how fast the power comes and goes, and that no carrier leaks out beside the burst."""
        self._only(fgb.POWER_RISE, fgb.LEAKAGE, sgb.RISE, sgb.FALL, sgb.LEAKAGE)

    @sentence(
        "The 406 MHz spectrum should stay under its mask",
        "El espectro de 406 MHz debe quedar por debajo de su máscara",
        "check",
        "406",
    )
    def under_mask(self) -> None:
        """Checks the spurious emissions, and for a second-generation beacon the power out of band."""
        self._only(fgb.MASK, sgb.MASK, sgb.OUT_OF_BAND)

    @sentence(
        "The 406 MHz power should be between ${lowest} and ${highest}",
        "La potencia de 406 MHz debe estar entre ${lowest} y ${highest}",
        "check",
        "406",
    )
    def power_between(self, lowest: Power, highest: Power) -> None:
        """Checks the power at the beacon's connector. It needs a calibrated bench.

        C/S T.018 limits only the radiated power, so for a second-generation beacon this proves no clause.
        """
        signal, check = self._judging.satellite.signal, fgb.POWER.between(round(lowest.dbm, 6), round(highest.dbm, 6))
        check = check if signal == "406" else check.unofficial()
        self._judging.judge_each(signal, lambda heard: fgb.judge_power(check, heard.transmission))

    @sentence(
        "The phase deviation should be within ${tolerance} of ${nominal}",
        "La desviación de fase debe estar a ${tolerance} o menos de ${nominal}",
        "check",
        "406",
    )
    def deviation_within(self, tolerance: Angle, nominal: Angle) -> None:
        """Checks both settled phases of a first-generation burst against its unmodulated carrier."""
        least, most = (round(nominal.radians + sign * tolerance.radians, 9) for sign in (-1, 1))
        self._read("406", Gauge(fgb.POSITIVE_PHASE.between(least, most), "positive_phase_rad"))
        self._read("406", Gauge(fgb.NEGATIVE_PHASE.between(-most, -least), "negative_phase_rad"))

    @sentence(
        "The bits should have the prescribed rate and shape",
        "Los bits deben tener la velocidad y la forma prescritas",
        "check",
        "406",
    )
    def bits(self) -> None:
        """Checks a first-generation burst's bit rate, the rise and fall of its phase, and its symmetry."""
        self._only(fgb.BIT_RATE, fgb.RISE, fgb.FALL, fgb.SYMMETRY, signal="406")

    @sentence("The chips should keep their rate", "Los chips deben mantener su velocidad", "check", "406")
    def chips(self) -> None:
        """Checks a second-generation burst's chip rate and its drift, over the preamble and over the whole burst."""
        self._only(sgb.CHIP_RATE, sgb.PREAMBLE_CHIP_RATE, sgb.CHIP_DRIFT, sgb.PREAMBLE_CHIP_DRIFT, signal="406-sgb")

    @sentence(
        "I and Q should be offset and balanced as prescribed",
        "Las componentes I y Q deben tener el desfase y el equilibrio prescritos",
        "check",
        "406",
    )
    def rails(self) -> None:
        """Checks that I leads Q by half a chip in a second-generation burst, and that their amplitudes agree."""
        self._only(sgb.IQ_OFFSET, sgb.IQ_BALANCE, signal="406-sgb")

    @sentence(
        "The error vector should be below ${limit}", "El vector de error debe ser inferior a ${limit}", "check", "406"
    )
    def evm_below(self, limit: Ratio) -> None:
        """Checks the EVM of a second-generation burst's despread symbols."""
        self._read("406-sgb", Gauge(sgb.EVM.between(None, limit.percent), "evm", 100))

    @sentence("The 406 MHz message should be flawless", "El mensaje de 406 MHz debe ser impecable", "check", "406")
    def flawless(self) -> None:
        """Checks the synchronisation, the length, the coding of every field, and that no bit needs correcting."""
        self._only(*self._shared.message, fgb.LENGTH, sgb.ROTATING_FIELD)

    @sentence(
        "The 406 MHz message should carry the beacon's identity",
        "El mensaje de 406 MHz debe llevar la identidad de la radiobaliza",
        "check",
        "406",
    )
    def identity(self) -> None:
        """Compares the Hex ID with the beacon file's, and checks its country code and its kind."""
        self._only(self._shared.identity, self._shared.coding)

    @sentence(
        "The beacon should keep its identity without power for ${duration}",
        "La radiobaliza debe conservar su identidad sin alimentación durante ${duration}",
        "check",
        "406",
        takes_s=60,
    )
    def keeps_identity(self, duration: Duration) -> None:
        """Cuts the supply of an active beacon, and compares the next Hex ID with the last one before the cut.

        It takes a minute or more to prove a clause.
        """
        self._controls.lose_power(duration)

    @sentence(
        "No 406 MHz transmission should outlast the cut-off",
        "Ninguna transmisión de 406 MHz debe superar el tiempo de corte",
        "check",
        "406",
    )
    def cut_off(self) -> None:
        """Checks that nothing since the activation stayed on the air for over 45 seconds."""
        signal = self._judging.satellite.signal
        self._judging.in_hand(signal)
        self._judging.judge(self._judging.heard(signal, self._expecting.activation_s()), [self._shared.cut_off])

    @sentence(
        "Holding the self-test button for ${duration} should send one test burst",
        "Mantener pulsado el botón de autoprueba durante ${duration} debe enviar una sola ráfaga de prueba",
        "check",
        "406",
        takes_s=AFTER_SELF_TEST_S,
    )
    def one_test_burst(self, duration: Duration) -> None:
        """Counts the 406 MHz bursts, and holds each against every limit, its marking and the default position.

        It takes 105 seconds or more to prove that the burst is not repeated.
        """
        self._controls.self_test(duration)

    @sentence(
        "The self-test button should not disturb the alert",
        "El botón de autoprueba no debe perturbar el alerta",
        "check",
        "406",
        takes_s=300,
    )
    def undisturbed(self) -> None:
        """Presses it while the beacon is active. For five minutes, the alerts must go on and no test burst may come."""
        self._controls.self_test_when_active()

    @sentence(
        "Cancelling the alert should send ten cancellations and nothing more",
        "Cancelar el alerta debe enviar diez mensajes de cancelación y nada más",
        "check",
        "406",
        takes_s=AFTER_CANCELLING_S,
    )
    def cancels(self) -> None:
        """Works the cancellation control of an active second-generation beacon, and judges every burst that follows."""
        self._judging.bands("406-sgb")
        self._controls.cancel()

    @sentence(
        "The beacon should work through the temperature gradient of its class",
        "La radiobaliza debe funcionar durante el gradiente de temperatura de su clase",
        "check",
        "406",
        foresee=foresee_gradient,
    )
    def gradient(self) -> None:
        """Starts the beacon at its coldest, and ramps to its hottest and back at 5 °C an hour, or 7 °C for class 0.

        Every 406 MHz burst is judged, with the schedule and the frequency's stability.
        """
        self._thermal.gradient()

    @sentence(
        "The beacon should work through a thermal shock from ${before} to ${after}",
        "La radiobaliza debe funcionar durante un choque térmico de ${before} a ${after}",
        "check",
        "406",
        foresee=foresee_shock,
    )
    def shock(self, before: Temperature, after: Temperature) -> None:
        """Soaks the beacon, then starts it and steps the chamber at once. It judges as the gradient does.

        The prescribed step is 30 °C for a first-generation beacon and 50 °C for a second-generation one.
        """
        self._thermal.shock(before, after)

    @property
    def _shared(self) -> SharedChecks:
        return next(rules.shared for rules in RULES if rules.signal == self._judging.satellite.signal)

    @property
    def _controls(self) -> SatelliteControls:
        return SatelliteControls(self._rig, self._handling, self._judging, self._expecting, self._shared)

    @property
    def _thermal(self) -> ThermalTrial:
        return ThermalTrial(self._rig, self._handling, self._judging, self._expecting, self._judging.satellite)

    def _only(self, *checks: Check, signal: str = "") -> None:
        self._judging.judge(self._judging.in_hand(signal or self._judging.satellite.signal), checks)

    def _read(self, signal: str, gauge: Gauge) -> None:
        self._judging.judge_each(signal, lambda heard: gauge.read(heard.transmission, heard.reference))
