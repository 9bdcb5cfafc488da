"""The front ends of corehit: the REST API and the command line."""
