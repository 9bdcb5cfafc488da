-- Try a callback again after a pause, or close it with an outcome.

local name = given.name
if given.pause then return redis.call('ZADD', CALLBACKS, 'XX', now + given.pause * 1000, name) end
local id, ending = string.match(name, '(.*)-(%d+)')
if get(id, 'callback') and get(id, 'moves') == ending then set(id, 'callback', given.outcome) end
redis.call('ZREM', CALLBACKS, name)
redis.call('DEL', key('callback', name))
