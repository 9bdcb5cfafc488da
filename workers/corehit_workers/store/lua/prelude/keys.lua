-- What every script starts with: the keys, then teams.lua, queue.lua and states.lua.
--
--   corehit:format               the version of this layout
--   corehit:job:ID               hash: the request, the state, the bounds, who holds each slot
--   corehit:job:ID:best          hash: the best model, and the lower bound as a checkpoint
--   corehit:job:ID:facts         list: the checkpoint's batches of cores and counters
--   corehit:job:ID:bounds        stream: how the bounds moved
--   corehit:job:ID:enclosures    list: its warm start and changes, then its parent's checkpoint
--   corehit:job:ID:questions     sorted set: the hidden jobs that answer questions about it
--   corehit:job:ID:certificate:TOKEN   hash: the compressed chunks of the proof by that worker
--   corehit:instance:HASH        hash: a file's compressed chunks
--   corehit:instance:HASH:jobs   set: the jobs that need it
--   corehit:instance:HASH:read   hash: a model's outline, and the worker that each team last had
--   corehit:index:TEAM[:LABEL]   sorted sets: a team's jobs; by state, tag and name too
--   corehit:once:TEAM:KEY        the job that an Idempotency-Key made
--   corehit:team:TEAM            hash: what the team has used, and the secret of its callbacks
--   corehit:team:TEAM:limits     hash
--   corehit:team:TEAM:files      hash: how many of its jobs need each file
--   corehit:team:TEAM:slots      sorted set: its slots that wait for a worker, in turn
--   corehit:team:TEAM:queued     sorted set: its queued jobs, in turn
--   corehit:teams                set: the teams that have had a job or a limit
--   corehit:waiting              set: the teams with a slot that waits
--   corehit:leases               sorted set: the slots that are taken, by when each lapses
--   corehit:expiry               sorted set: the ended jobs with a retention, by when it is over
--   corehit:callbacks            sorted set: the callbacks to deliver, by when each is due
--   corehit:callback:NAME        hash: a copy of a job as it ended
--   corehit:changes              stream: the ids of the jobs that changed last
--   corehit:counts               hash: jobs by state, and totals
--   corehit:keys                 hash: the named API keys, each with a hash of its secret
--
-- The team * has every team's jobs in its indexes, and the limits for teams without their own.
-- A job has one *slot* for each worker that it may use. The hidden job IDx explains why job ID is
-- infeasible, and IDq... answers another question. They keep answers where others keep their models.

local FORMAT, TEAMS, WAITING = 'corehit:format', 'corehit:teams', 'corehit:waiting'
local LEASES, EXPIRY, COUNTS = 'corehit:leases', 'corehit:expiry', 'corehit:counts'
local CALLBACKS, CHANGES = 'corehit:callbacks', 'corehit:changes'
local ALL_TEAMS = '*'

local given = cjson.decode(ARGV[1])
local clock = redis.call('TIME') -- The only clock, so the workers' clocks need not agree.
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function key(kind, name, part)
  return 'corehit:' .. kind .. ':' .. name .. (part and part ~= '' and ':' .. part or '')
end

local function number_in(hash, field) return tonumber(redis.call('HGET', hash, field) or 0) end
local function count(name, step) return redis.call('HINCRBY', COUNTS, name, step) end

local function get(id, field) return redis.call('HGET', key('job', id), field) end
local function get_number(id, field) return number_in(key('job', id), field) end
local function set(id, ...) redis.call('HSET', key('job', id), ...) end
local function unset(id, ...) return redis.call('HDEL', key('job', id), ...) end
local function add(id, field, step) return redis.call('HINCRBY', key('job', id), field, step) end
local function team_of(id) return get(id, 'owner') end

local function certificate_key(id, token) return key('job', id, 'certificate:' .. token) end

local function fields_of(hash)
  local flat, fields = redis.call('HGETALL', hash), {}
  for place = 1, #flat, 2 do fields[flat[place]] = flat[place + 1] end
  return fields
end

-- A stream and not a channel, which an ordinary ACL user may not use.
local function announce(id) redis.call('XADD', CHANGES, 'MAXLEN', '~', 200, '*', 'id', id) end
