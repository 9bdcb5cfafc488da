#!lua flags=allow-oom
-- What every script starts with: the keys, and the moves between a job's states.
-- A full Redis still lets these scripts write, so that accepted jobs can end and be deleted.
--
--   corehit:format               the version of this layout
--   corehit:job:ID               hash: the request, the state, the bounds, who holds each slot
--   corehit:job:ID:best          hash: the best model, and the lower bound as a checkpoint
--   corehit:job:ID:facts         list: the checkpoint's batches of cores and counters
--   corehit:job:ID:bounds        stream: how the bounds moved
--   corehit:job:ID:enclosures    list of attachments: its warm start and changes, then its parent's checkpoint
--   corehit:instance:HASH        hash: the file's compressed chunks
--   corehit:instance:HASH:jobs   set: the jobs that need it
--   corehit:index:OWNER[:...]    sorted sets: an owner's jobs; by state, tag and name too
--   corehit:once:OWNER:KEY       the job that an Idempotency-Key made
--   corehit:queue                sorted set: the slots that wait for a worker, in turn
--   corehit:leases               sorted set: the slots that are taken, by when each lapses
--   corehit:expiry               sorted set: the ended jobs with a retention, by when each is deleted
--   corehit:counts               hash: jobs by state, and totals
--
-- A job has one *slot* for each worker that it may use. The job IDx, which has an owner of its
-- own, explains why job ID is infeasible, and keeps its answer where others keep their best model.

local FORMAT, QUEUE, LEASES = 'corehit:format', 'corehit:queue', 'corehit:leases'
local EXPIRY, COUNTS = 'corehit:expiry', 'corehit:counts'
local MOST_LOSSES = 3

local given = cjson.decode(ARGV[1])
local clock = redis.call('TIME') -- The only clock, so the workers' clocks need not agree.
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function job_key(id, part) return 'corehit:job:' .. id .. (part and ':' .. part or '') end
local function instance_key(hash) return 'corehit:instance:' .. hash end
local function get(id, field) return redis.call('HGET', job_key(id), field) end
local function get_number(id, field) return tonumber(get(id, field) or 0) end
local function set(id, ...) redis.call('HSET', job_key(id), ...) end
local function unset(id, ...) return redis.call('HDEL', job_key(id), ...) end
local function add(id, field, step) return redis.call('HINCRBY', job_key(id), field, step) end
local function count(name, step) return redis.call('HINCRBY', COUNTS, name, step) end
local function record(id) return redis.call('HGETALL', job_key(id)) end
local function announce(id) redis.call('PUBLISH', 'corehit:changes', id) end
local function is_owned(id) return get(id, 'owner') == given.owner end
local function is_open(id) return get(id, 'state') == 'queued' or get(id, 'state') == 'running' end
local function slot_name(id, slot) return string.format('%s:%02d', id, slot) end

local function split_slot(name)
  local id, slot = string.match(name, '(.*):(%d+)')
  return id, tonumber(slot)
end

local function index_key(owner, label)
  return 'corehit:index:' .. owner .. (label ~= '' and ':' .. label or '')
end

local function leave_state(id)
  local state = get(id, 'state')
  if state then
    redis.call('ZREM', index_key(get(id, 'owner'), 'state:' .. state), id)
    count(state, -1)
  end
end

local function set_state(id, state)
  leave_state(id)
  set(id, 'state', state)
  redis.call('ZADD', index_key(get(id, 'owner'), 'state:' .. state), get(id, 'number'), id)
  count(state, 1)
  announce(id)
end

local function queue_is_full()
  return tonumber(redis.call('HGET', COUNTS, 'queued') or 0) >= given.max_queued
end

local function enqueue(id)
  set(id, 'turn', count('turns', 1) - get_number(id, 'priority') * 1e12)
  for slot = 0, get_number(id, 'workers') - 1 do
    redis.call('ZADD', QUEUE, get(id, 'turn'), slot_name(id, slot))
  end
  set_state(id, 'queued')
end

local function renew(id, slot)
  redis.call('ZADD', LEASES, now + given.lease * 1000, slot_name(id, slot))
end

-- Without its token, whoever held the slot can write nothing more.
local function vacate(id, slot)
  redis.call('ZREM', LEASES, slot_name(id, slot))
  unset(id, 'begun:' .. slot)
  if unset(id, 'token:' .. slot) == 1 then add(id, 'active', -1) end
end

local function withdraw_slots(id)
  for slot = 0, get_number(id, 'workers') - 1 do
    vacate(id, slot)
    redis.call('ZREM', QUEUE, slot_name(id, slot))
  end
end

-- Format 1 stored its default of 7 days as if the user had chosen it.
local function has_retention(id)
  local seconds = get_number(id, 'retention')
  return seconds > 0 and not (get(id, 'format') == '1' and seconds == 604800)
end

local function end_job(id, state, cause)
  withdraw_slots(id)
  set(id, 'finished', now)
  if cause then set(id, 'error', cause) end
  if has_retention(id) then
    set(id, 'expires', now + math.ceil(get_number(id, 'retention') * 1000))
    redis.call('ZADD', EXPIRY, get(id, 'expires'), id)
  end
  count('ended:' .. state, 1)
  set_state(id, state)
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
    if is_alone then end_job(id, 'failed', story) end
    return
  end
  redis.call('ZADD', QUEUE, get(id, 'turn'), slot_name(id, slot))
  if is_alone then set_state(id, 'queued') end
end

local function delete_job(id)
  withdraw_slots(id)
  leave_state(id)
  for _, label in ipairs(cjson.decode(get(id, 'labels'))) do
    redis.call('ZREM', index_key(get(id, 'owner'), label), id)
  end
  local instance = instance_key(get(id, 'instance'))
  redis.call('SREM', instance .. ':jobs', id)
  if redis.call('EXISTS', instance .. ':jobs') == 0 then redis.call('UNLINK', instance) end
  if get(id, 'once') then redis.call('DEL', get(id, 'once')) end
  redis.call('ZREM', EXPIRY, id)
  redis.call('DEL', job_key(id), job_key(id, 'best'), job_key(id, 'facts'), job_key(id, 'bounds'),
    job_key(id, 'enclosures'))
  announce(id)
  if get(id .. 'x', 'id') then delete_job(id .. 'x') end
end
