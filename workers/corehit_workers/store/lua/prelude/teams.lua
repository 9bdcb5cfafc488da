-- What each team uses, and its limits.

local DEFAULT_LIMITS = { threads = 16 }
local HALF_LIFE = 300e3 -- Milliseconds after which a team's use of workers counts half.
local JOB_BYTES, MOVE_BYTES = 4000, 40 -- What Redis needs besides the users' data, roughly.

local function limit(team, name)
  local chosen = redis.call('HGET', key('team', team, 'limits'), name)
    or redis.call('HGET', key('team', ALL_TEAMS, 'limits'), name)
  return tonumber(chosen) or DEFAULT_LIMITS[name] or math.huge
end

local function used(team, name) return number_in(key('team', team), name) end
local function use(team, name, step) redis.call('HINCRBYFLOAT', key('team', team), name, step) end

local function recent_use(team)
  return used(team, 'recent') * 0.5 ^ (math.max(now - used(team, 'recent_at'), 0) / HALF_LIFE)
end

local function add_recent_use(team, milliseconds)
  redis.call('HSET', key('team', team), 'recent', recent_use(team) + milliseconds, 'recent_at', now)
end

local function size_of(hash)
  local size = 0
  for _, field in ipairs(redis.call('HKEYS', hash)) do
    size = size + redis.call('HSTRLEN', hash, field)
  end
  return size
end

-- Redis has each file once, and each team that needs it counts it once.
local function hold_file(id, digest)
  local team, file = team_of(id), key('instance', digest)
  redis.call('PERSIST', file)
  redis.call('SADD', file .. ':jobs', id)
  if redis.call('HINCRBY', key('team', team, 'files'), digest, 1) == 1 then
    use(team, 'stored_bytes', size_of(file))
  end
end

local function drop_file(id, digest)
  local team, file = team_of(id), key('instance', digest)
  if redis.call('HINCRBY', key('team', team, 'files'), digest, -1) <= 0 then
    redis.call('HDEL', key('team', team, 'files'), digest)
    use(team, 'stored_bytes', -size_of(file))
  end
  redis.call('SREM', file .. ':jobs', id)
  if redis.call('EXISTS', file .. ':jobs') == 0 then redis.call('UNLINK', file, file .. ':read') end
end

-- Count what a job holds besides its files, in place of what it held before.
local function recount_bytes(id)
  local moves = redis.call('XLEN', key('job', id, 'bounds'))
  local size = JOB_BYTES + MOVE_BYTES * moves + size_of(key('job', id, 'best'))
  size = size + size_of(certificate_key(id, get(id, 'certified_by') or ''))
  for _, part in ipairs({ 'facts', 'enclosures' }) do
    local blobs = redis.call('LRANGE', key('job', id, part), 0, -1)
    for _, blob in ipairs(blobs) do size = size + #blob end
  end
  use(team_of(id), 'stored_bytes', size - get_number(id, 'bytes'))
  set(id, 'bytes', size)
end
