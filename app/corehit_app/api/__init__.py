"""The REST API. docs/rest.md is its manual."""
