"""Everything that is kept in Redis. `lua/prelude/keys.lua` lists the keys.

Each change of state is one Lua script, so it happens whole or not at all, whoever dies when.
"""
