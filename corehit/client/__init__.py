"""The client of the REST service. docs/rest.md is its manual."""

from corehit.client.client import Client
from corehit.client.job import Job
from corehit.client.transport import ServiceError

__all__ = ["Client", "Job", "ServiceError"]
