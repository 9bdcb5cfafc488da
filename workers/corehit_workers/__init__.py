"""The job store on Redis, the RQ worker and the embedded server."""
