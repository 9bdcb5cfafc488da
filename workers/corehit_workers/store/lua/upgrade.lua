-- Bring jobs of formats 1 and 2 into their teams' queues, indexes and accounts, each just once.

local function upgrade(id, fields)
  local owner, state = team_of(id), get(id, 'state')
  for _, label in ipairs({ 'state:' .. state, unpack(cjson.decode(get(id, 'labels'))) }) do
    redis.call('ZREM', key('index', owner, label), id)
  end
  unset(id, 'labels')
  for field, value in pairs(fields) do set(id, field, value) end
  register(id)
  schedule_expiry(id)
  if not is_open(id) then
    add(id, 'moves', 1)
    return set_state(id, state)
  end
  for slot = 0, get_number(id, 'workers') - 1 do
    vacate(id, slot)
    redis.call('ZREM', 'corehit:queue', slot_name(id, slot))
    offer(id, slot)
  end
  set_state(id, 'queued')
end

for id, fields in pairs(given.jobs) do
  if get(id, 'labels') then upgrade(id, fields) end
end
if given.format then redis.call('SET', FORMAT, given.format) end
