-- Give a job another name, tags, priority or retention.

local id, fields = given.id, given.fields
if not get(id, 'id') then return { 'missing' } end

if fields.priority then
  local rise = fields.priority - get_number(id, 'priority')
  local turn = get_number(id, 'turn') - rise * PRIORITY_STEP
  set(id, 'turn', turn)
  redis.call('ZADD', key('team', team_of(id), 'queued'), 'XX', turn, id)
  for slot = 0, get_number(id, 'workers') - 1 do
    redis.call('ZADD', key('team', team_of(id), 'slots'), 'XX', turn, slot_name(id, slot))
  end
end
set_indexed(id, labels_of(id), false)
for field, value in pairs(fields) do set(id, field, value) end
set_indexed(id, labels_of(id), true)
schedule_expiry(id)
return { 'ok', record(id) }
