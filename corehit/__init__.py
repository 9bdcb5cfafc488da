from corehit.result import Progress, Result
