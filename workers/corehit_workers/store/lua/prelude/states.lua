-- A job's indexes, and the moves between its states.

local MOST_LOSSES = 3

local function is_open(id) return get(id, 'state') == 'queued' or get(id, 'state') == 'running' end

local function status_of(id)
  local upper = get(id, 'upper')
  if upper then return upper == get(id, 'lower') and 'optimal' or 'feasible' end
  return get(id, 'infeasible') and 'infeasible' or 'unknown'
end

local function is_proved(id) return status_of(id) == 'optimal' or status_of(id) == 'infeasible' end

-- In JSON, which the caller parses far quicker than a list of fields.
local function record(id)
  local job = fields_of(key('job', id))
  if job.state == 'queued' then
    job.position = redis.call('ZRANK', key('team', job.owner, 'queued'), id) or nil
    job.phase = room_to_run(job.owner) > 0 and 'waiting' or 'held_back'
  end
  return cjson.encode(job)
end

local function labels_of(id)
  local labels = { '', get(id, 'name') ~= '' and 'name:' .. get(id, 'name') or nil }
  for _, tag in ipairs(cjson.decode(get(id, 'tags'))) do labels[#labels + 1] = 'tag:' .. tag end
  return labels
end

local function set_indexed(id, labels, is_in)
  if get(id, 'hidden') then return end
  for _, team in ipairs({ team_of(id), ALL_TEAMS }) do
    for _, label in ipairs(labels) do
      local index = key('index', team, label)
      if is_in then
        redis.call('ZADD', index, get(id, 'number'), id)
      else
        redis.call('ZREM', index, id)
      end
    end
  end
end

local function leave_state(id)
  local state = get(id, 'state')
  if state then
    set_indexed(id, { 'state:' .. state }, false)
    redis.call('ZREM', key('team', team_of(id), 'queued'), id)
    count(state, -1)
  end
end

local function set_state(id, state)
  leave_state(id)
  set(id, 'state', state)
  set_indexed(id, { 'state:' .. state }, true)
  if state == 'queued' and not get(id, 'hidden') then
    redis.call('ZADD', key('team', team_of(id), 'queued'), get(id, 'turn'), id)
  end
  count(state, 1)
  announce(id)
end

local function enqueue(id)
  set(id, 'turn', count('turns', 1) - get_number(id, 'priority') * PRIORITY_STEP)
  for slot = 0, get_number(id, 'workers') - 1 do offer(id, slot) end
  set_state(id, 'queued')
end

-- Enter a job whose fields are set in its team's indexes and accounts.
local function register(id)
  for _, field in ipairs({ 'instance', 'sent' }) do
    if get(id, field) then hold_file(id, get(id, field)) end
  end
  recount_bytes(id)
  set_indexed(id, labels_of(id), true)
  redis.call('SADD', TEAMS, team_of(id))
  if not get(id, 'hidden') then use(team_of(id), 'jobs', 1) end
end

local function schedule_expiry(id)
  redis.call('ZREM', EXPIRY, id)
  unset(id, 'expires')
  if get(id, 'finished') and get_number(id, 'retention') > 0 then
    set(id, 'expires', get_number(id, 'finished') + math.ceil(get_number(id, 'retention') * 1000))
    redis.call('ZADD', EXPIRY, get(id, 'expires'), id)
  end
end

-- With a copy of the job, which may be resumed or deleted before it is delivered.
local function schedule_callback(id)
  local name = id .. '-' .. get(id, 'moves')
  set(id, 'callback', 'pending')
  redis.call('COPY', key('job', id), key('callback', name), 'REPLACE')
  redis.call('ZADD', CALLBACKS, now, name)
end

-- What a certificate must prove to be the job's.
local function claim_of(id) return get(id, 'infeasible') and 'infeasible' or get(id, 'lower') end

local function drop_certificate(id)
  redis.call('UNLINK', certificate_key(id, get(id, 'certified_by') or ''))
  unset(id, 'certificate', 'certified', 'certified_by')
end

local function end_job(id, state, reason, cause)
  if get(id, 'certified') ~= claim_of(id) then drop_certificate(id) end
  withdraw_slots(id)
  set(id, 'finished', now, 'stop_reason', reason)
  add(id, 'moves', 1) -- The number of the `end` event.
  if cause then set(id, 'error', cause) end
  schedule_expiry(id)
  recount_bytes(id)
  count('ended:' .. state, 1)
  set_state(id, state)
  if get(id, 'callback_url') then schedule_callback(id) end
end

-- Put a slot back at the place that it had in the queue. With a cause, its worker was lost: that
-- counts against the job only if the worker had begun on it.
local function release(id, slot, cause)
  local is_blamed = cause and get(id, 'begun:' .. slot)
  vacate(id, slot)
  local is_alone = get_number(id, 'active') == 0
  if cause then count('losses', 1) end
  if is_blamed and add(id, 'losses:' .. slot, 1) >= MOST_LOSSES then
    local story = 'The job lost its worker ' .. MOST_LOSSES .. ' times. The last time: ' .. cause
    if is_alone then end_job(id, 'failed', 'workers_lost', story) end
    return
  end
  offer(id, slot)
  if is_alone then set_state(id, 'queued') end
end

local function delete_job(id)
  drop_certificate(id)
  withdraw_slots(id)
  leave_state(id)
  set_indexed(id, labels_of(id), false)
  for _, field in ipairs({ 'instance', 'sent' }) do
    if get(id, field) then drop_file(id, get(id, field)) end
  end
  use(team_of(id), 'stored_bytes', -get_number(id, 'bytes'))
  if get(id, 'once') then redis.call('DEL', get(id, 'once')) end
  redis.call('ZREM', EXPIRY, id)
  local questions = redis.call('ZRANGE', key('job', id, 'questions'), 0, -1)
  for _, part in ipairs({ '', 'best', 'facts', 'bounds', 'enclosures', 'questions' }) do
    redis.call('UNLINK', key('job', id, part))
  end
  announce(id)
  for _, hidden in ipairs({ id .. 'x', unpack(questions) }) do
    if get(hidden, 'id') then delete_job(hidden) end
  end
end
