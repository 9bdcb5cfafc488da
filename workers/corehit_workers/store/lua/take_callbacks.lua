-- The callbacks that are due. Each is due again after a lease, in case its sender dies.

local taken = {}
for _, name in ipairs(redis.call('ZRANGEBYSCORE', CALLBACKS, '-inf', now, 'LIMIT', 0, given.most)) do
  local copy = key('callback', name)
  redis.call('ZADD', CALLBACKS, now + given.lease * 1000, name)
  taken[#taken + 1] = { name, redis.call('HINCRBY', copy, 'tries', 1), cjson.encode(fields_of(copy)) }
end
return taken
