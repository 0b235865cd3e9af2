"""Alerts by mail and chat."""

from steelclear.api.base import Base, File
from steelclear.table import Table


class Alerts(Base):
    def send_test_alert(self, *, config: File | None = None) -> Table:
        """Send one to each destination, and say how each went."""
        from steelclear.alerts.destinations import destinations_of
        from steelclear.alerts.sending import send_test_alert
        from steelclear.scheduler.settings import read_settings

        return send_test_alert(self._database, destinations_of(read_settings(config).alerts))

    def forget_destination(self, name: str) -> None:
        """Drop the alerts that wait for it. If it is still configured, it starts again from the present."""
        from steelclear.alerts.positions import forget

        forget(self._database, name)
