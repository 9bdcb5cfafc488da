-- Give the slot whose turn it is to the bearer of a new token.

local name = redis.call('ZPOPMIN', QUEUE)[1]
if not name then return {} end
local id, slot = split_slot(name)

if redis.call('EXISTS', LEASES) == 0 then redis.call('HSET', COUNTS, 'swept', now) end
renew(id, slot)
set(id, 'token:' .. slot, given.token)
if add(id, 'active', 1) == 1 then
  add(id, 'attempts', 1)
  redis.call('HSETNX', job_key(id), 'started', now)
  set_state(id, 'running')
end
return { slot, record(id) }
