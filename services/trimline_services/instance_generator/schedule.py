"""The daily run."""

from datetime import datetime

from trimline_services.runtime.settings import Settings
from trimline_services.store import run_requests, runs
from trimline_services.store.database import Database


def request_daily_run(database: Database, settings: Settings, at: datetime) -> None:
    """Requests today's run once its time has come, also if the service was down at that time.

    The run's id holds the local date, so neither a restart nor a change of the clocks can repeat it.
    """
    local = at.astimezone(settings.time_zone)
    if settings.daily_at is None or local.time() < settings.daily_at:
        return
    name = f"daily-{local.date().isoformat()}"
    wanted = run_requests.RunRequest(
        time_limit_s=settings.daily_time_limit_s, horizon_days=settings.daily_horizon_days
    )
    with database.writing() as connection:
        if not runs.is_known(connection, name):
            run_requests.request(connection, wanted, settings.time_zone, name)
