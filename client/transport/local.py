"""Jobs run in this process, by the service's own code."""

from loewner.service.messages import Job, Reply


class Local:
    def send(self, job: Job) -> Reply:
        from threadpoolctl import threadpool_limits

        from loewner.service.jobs import run

        with threadpool_limits(1):  # as in the service's workers, so that the digits agree
            return run(job)

    def limits(self) -> Reply:
        from loewner.service.limits import current_limits
        from loewner.service.settings import Settings

        defaults = Settings.model_construct()  # no setting applies to a job in this process
        return Reply(200, "application/json", current_limits(defaults).model_dump_json().encode())

    def close(self) -> None:
        """Nothing is held open."""
