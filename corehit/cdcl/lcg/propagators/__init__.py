"""One to a file: what it infers, and how it explains an inference later.

An explanation gets the time of its event, and looks at bounds and literals as they were then. It
may be asked for a weaker bound than it gave, and then needs less.
"""
