from corehit.engines.mip.search import search as search
