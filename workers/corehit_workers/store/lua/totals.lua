-- The counts over all teams, the slots that wait for a free worker, and the busy workers.

local busy_workers = 0
for _, name in ipairs(redis.call('ZRANGE', LEASES, 0, -1)) do
  local id = split_slot(name)
  if get(id, 'is_beside') ~= '1' then busy_workers = busy_workers + 1 end
end
return { cjson.encode(fields_of(COUNTS)), count_claimable_slots(), busy_workers }
