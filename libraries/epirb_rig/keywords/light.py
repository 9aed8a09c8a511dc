"""Sentences for the light. Each judges the flashes that the rig last watched."""

from robot.api import logger

from epirb_rig.errors import NotTestable
from epirb_rig.keywords.context import Sentences
from epirb_rig.keywords.sentence import sentence
from epirb_rig.quantities import Duration, Intensity, Number, Ratio
from epirb_rig.rig.trials import light as watching
from epirb_rig.standards import behaviour, light

_WATCHING_S = 190.0


class Light(Sentences):
    @property
    def _light(self) -> watching.Light:
        return self._context.trial().part(watching.Light)

    @sentence("The beacon is in the dark", "La radiobaliza está a oscuras", "action", "light")
    def in_the_dark(self) -> None:
        """Switches off the lamp in the beacon's box. A bench with no darkness control leaves the box as it is."""
        if self._rig.bench.controls.has("darkness"):
            self._handling.move(darkness=True)

    @sentence("The light should flash", "La luz debe destellar", "check", "light", takes_s=_WATCHING_S)
    def flashes(self) -> None:
        """Darkens the box, watches the light for two minutes, and records three flashes closely.

        Put it before the other steps about the light. If no flash comes, the test ends here.
        """
        self._light.watch()

    @sentence(
        "The effective intensity should be at least ${limit}",
        "La intensidad efectiva debe ser de al menos ${limit}",
        "check",
        "light",
    )
    def intensity_at_least(self, limit: Intensity) -> None:
        """Checks the dimmest flash, as the steady light that would look as bright (Blondel-Rey)."""
        self._light.judge(light.INTENSITY.between(limit, None))

    @sentence(
        "The light's duty cycle should be at most ${limit}",
        "El ciclo de trabajo de la luz debe ser como mucho de ${limit}",
        "check",
        "light",
    )
    def duty_at_most(self, limit: Ratio) -> None:
        """Checks the share of the time for which the light is lit."""
        self._light.judge(light.DUTY.between(None, limit.percent))

    @sentence(
        "There should be ${fewest} to ${most} flashes a minute",
        "Debe haber de ${fewest} a ${most} destellos por minuto",
        "check",
        "light",
    )
    def rate_between(self, fewest: Number, most: Number) -> None:
        """Checks the rate over two minutes. The limits 20 and 30 are advisory."""
        self._light.judge(light.RATE.between(fewest, most))

    @sentence(
        "Each flash should last between ${shortest} and ${longest}",
        "Cada destello debe durar entre ${shortest} y ${longest}",
        "check",
        "light",
    )
    def lasts(self, shortest: Duration, longest: Duration) -> None:
        """Checks the time above a tenth of the peak. The limits 1 µs and 1 s are advisory."""
        self._light.judge(light.DURATION.between(shortest * 1e3, longest * 1e3))

    @sentence(
        "The light should still work, if the bench can see it",
        "La luz debe seguir funcionando, si el banco puede verla",
        "check",
        "light",
        takes_s=_WATCHING_S,
    )
    def still_works(self) -> None:
        """Holds the light against every limit. It does nothing for a beacon with no light, or a bench that is blind.

        After 48 hours on the beacon's own battery, what it finds also counts for the clauses on operating life.
        """
        try:
            watched = self._light
        except NotTestable as missing:
            logger.info(f"The light was not tested: {missing}.")
            return
        at_the_end = self._at_the_end()
        with self._judging.in_aid_of(behaviour.ENDURANCE if at_the_end else light.FLASHES):
            watched.watch(battery_may_be_flat=at_the_end)
            for check in light.LIMITS:
                watched.judge(check)

    def _at_the_end(self) -> bool:
        """The last alert of the 48 h, and so this step, comes some minutes after the mark."""
        hours = (self._rig.clock.now() - self._expecting.activation_s()) / 3600
        return self._handling.on_own_battery and behaviour.ENDURANCE_H <= hours < behaviour.ENDURANCE_H + 1
