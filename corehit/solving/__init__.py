"""From a source to a result, and the public `Model`."""
