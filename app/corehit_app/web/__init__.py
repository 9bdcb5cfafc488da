"""The web page: its files in `static/`, and the examples that it offers."""
