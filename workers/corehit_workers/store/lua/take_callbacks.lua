-- The callbacks that are due. Each is due again after a lease, in case its sender dies.

local due, taken = redis.call('ZRANGEBYSCORE', CALLBACKS, 0, now, 'LIMIT', 0, given.most), {}
for _, name in ipairs(due) do
  local copy = key('callback', name)
  redis.call('ZADD', CALLBACKS, now + given.lease * 1000, name)
  local tries = redis.call('HINCRBY', copy, 'tries', 1)
  taken[#taken + 1] = { name, tries, cjson.encode(fields_of(copy)) }
end
return taken
