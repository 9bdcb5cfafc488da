-- Delete the jobs whose retention is over, and take back the slots of workers that fell silent.

local BATCH = 200
local OUTAGE = 3000 -- Milliseconds without a sweep, which comes every second.

for _, id in ipairs(redis.call('ZRANGEBYSCORE', EXPIRY, '-inf', now, 'LIMIT', 0, BATCH)) do
  if get(id, 'id') then delete_job(id) end -- A hidden job may have gone with its parent.
end
if redis.call('EXISTS', LEASES) == 0 then return {} end

-- While Redis was away nobody could renew a lease, so the workers get time to come back.
if now - tonumber(redis.call('HGET', COUNTS, 'swept') or now) > OUTAGE then
  local grace = now + given.lease * 1000 / 2
  for _, name in ipairs(redis.call('ZRANGEBYSCORE', LEASES, '-inf', grace)) do
    redis.call('ZADD', LEASES, grace, name)
  end
end
redis.call('HSET', COUNTS, 'swept', now)

local lost = {}
for _, name in ipairs(redis.call('ZRANGEBYSCORE', LEASES, '-inf', now, 'LIMIT', 0, BATCH)) do
  local id, slot = split_slot(name)
  if get(id, 'begun:' .. slot) then set(id, 'suspect:' .. get(id, 'token:' .. slot), 1) end
  release(id, slot, 'it fell silent. It may have run out of memory, or been killed or cut off.')
  lost[#lost + 1] = id
end
return lost
