-- Slots: those that wait in their team's queue, and those that a worker holds.

local PRIORITY_STEP = 1e12 -- Of a job's turn. It outweighs any difference in age.

local function slot_name(id, slot) return string.format('%s:%02d', id, slot) end

local function split_slot(name)
  local id, slot = string.match(name, '(.*):(%d+)')
  return id, tonumber(slot)
end

-- How many more workers the team's limit lets it hold.
local function room_to_run(team)
  return math.max(limit(team, 'running') - used(team, 'workers'), 0)
end

local function offer(id, slot)
  redis.call('ZADD', key('team', team_of(id), 'slots'), get(id, 'turn'), slot_name(id, slot))
  redis.call('SADD', WAITING, team_of(id))
end

local function withdraw(id, slot)
  local slots = key('team', team_of(id), 'slots')
  redis.call('ZREM', slots, slot_name(id, slot))
  if redis.call('EXISTS', slots) == 0 then redis.call('SREM', WAITING, team_of(id)) end
end

-- Those that a free worker could claim now.
local function count_claimable_slots()
  local total = 0
  for _, team in ipairs(redis.call('SMEMBERS', WAITING)) do
    total = total + math.min(redis.call('ZCARD', key('team', team, 'slots')), room_to_run(team))
  end
  return total
end

local function renew(id, slot)
  redis.call('ZADD', LEASES, now + given.lease * 1000, slot_name(id, slot))
end

-- Without its token, whoever held the slot can write nothing more.
local function vacate(id, slot)
  local claimed = tonumber(get(id, 'claimed:' .. slot))
  if claimed then
    use(team_of(id), 'workers', -1)
    add_recent_use(team_of(id), now - claimed)
  end
  redis.call('ZREM', LEASES, slot_name(id, slot))
  unset(id, 'begun:' .. slot, 'claimed:' .. slot, 'cpu_seconds:' .. slot)
  if unset(id, 'token:' .. slot) == 1 then add(id, 'active', -1) end
end

local function withdraw_slots(id)
  for slot = 0, get_number(id, 'workers') - 1 do
    vacate(id, slot)
    withdraw(id, slot)
  end
end

-- The name of the limit that one more queued job would pass, with its value.
local function queue_refusal(team, is_hidden)
  if number_in(COUNTS, 'queued') >= given.max_queued then return { 'queue_full' } end
  local queued, most = redis.call('ZCARD', key('team', team, 'queued')), limit(team, 'queued')
  if queued >= most and not is_hidden then return { 'team_queue_full', most } end
end
