-- A worker's one call while it solves: it renews its lease, stores its news and fetches the others'.
--
-- A bound or a fact holds only beside a model at least as cheap as the one that its finder knew.
-- So they are written in one step with that model, read in one step with the best, and the best is
-- only ever replaced by a cheaper one. A report that arrives twice does no harm.

local MOST_MOVES = 10000

local id, slot = given.id, given.slot
local model, solution, floor, facts = ARGV[2], ARGV[3], ARGV[4], ARGV[5]
local best = key('job', id, 'best')

-- Costs are decimal text, since Lua's numbers would round them. No cost at all is infinite.
local function is_less(a, b)
  if not a or not b then return a and not b end
  local a_is_negative, b_is_negative = string.sub(a, 1, 1) == '-', string.sub(b, 1, 1) == '-'
  if a_is_negative ~= b_is_negative then return a_is_negative end
  if a_is_negative then a, b = b, a end
  local a_digits, b_digits = #string.match(a, '%d+'), #string.match(b, '%d+')
  if a_digits ~= b_digits then return a_digits < b_digits end
  for place = 1, math.max(#a, #b) do
    local ours, theirs = string.byte(a, place) or 0, string.byte(b, place) or 0
    if ours ~= theirs then return ours < theirs end
  end
  return false
end

local function store_moves(lower, upper, restarts)
  for place, move in ipairs(given.moves) do
    local rises, falls = is_less(lower, move.lower), is_less(move.upper, upper)
    if rises or falls or (restarts and place == 1) then
      lower, upper = rises and move.lower or lower, falls and move.upper or upper
      local seconds = math.max(move.seconds, get_number(id, 'moved'))
      set(id, 'moved', seconds)
      redis.call('XADD', key('job', id, 'bounds'), 'MAXLEN', MOST_MOVES, '0-' .. add(id, 'moves', 1),
        'seconds', seconds, 'lower', lower, 'upper', upper or '', 'engine', move.engine)
    end
  end
end

local function store_lower_bound(lower)
  local becomes_exact = given.lower == lower and given.proof == 'exact'
  if given.infeasible or is_less(lower, given.lower) or becomes_exact then
    set(id, 'lower', given.lower, 'proof', given.proof)
    redis.call('HSET', best, 'floor', floor)
  end
  if given.infeasible then set(id, 'infeasible', 1) end
end

-- Once a batch is turned away all later ones are, since they may use a counter that it defined.
local function store_facts()
  if add(id, 'fact_bytes', #facts) <= given.most_fact_bytes then
    redis.call('RPUSH', key('job', id, 'facts'), facts)
  end
end

local function store_heartbeat()
  renew(id, slot)
  set(id, 'begun:' .. slot, 1, 'seconds', math.max(given.seconds, get_number(id, 'seconds')))
  set(id, 'stats:' .. given.token, given.stats, 'phase', given.phase)
  if given.warnings then set(id, 'warnings:' .. slot, given.warnings) end
  local more = math.max(given.cpu_seconds - get_number(id, 'cpu_seconds:' .. slot), 0)
  set(id, 'cpu_seconds:' .. slot, given.cpu_seconds)
  set(id, 'cpu_seconds', get_number(id, 'cpu_seconds') + more)
  set(id, 'peak_memory_mb', math.max(given.peak_memory_mb, get_number(id, 'peak_memory_mb')))
  use(team_of(id), 'core_seconds', more)
end

local function adopt_certificate(offered)
  local chunks = certificate_key(id, given.token)
  if offered.claim ~= claim_of(id) or redis.call('HLEN', chunks) ~= offered.chunks then
    return redis.call('UNLINK', chunks)
  end
  drop_certificate(id)
  redis.call('PERSIST', chunks)
  set(id, 'certificate', offered.text, 'certified', offered.claim, 'certified_by', given.token)
end

local function conclude(outcome)
  if given.certificate then adopt_certificate(given.certificate) end
  if outcome == 'outgrown' then unset(id, 'fits_beside') end
  if outcome == 'failed' then return end_job(id, 'failed', given.stop_reason, given.cause) end
  if outcome == 'exhausted' and get_number(id, 'active') > 1 then return vacate(id, slot) end
  if outcome ~= 'exhausted' and outcome ~= 'done' then return release(id, slot, given.cause) end
  if given.has_answer then redis.call('HSET', best, 'answer', ARGV[#ARGV]) end
  local needs_facts = not is_proved(id) or get(id, 'reusable') == '1'
  if not needs_facts then redis.call('UNLINK', key('job', id, 'facts')) end
  end_job(id, 'done', is_proved(id) and status_of(id) or given.stop_reason or 'exhausted')
end

if get(id, 'token:' .. slot) ~= given.token then
  -- A worker that speaks again was paused or cut off: the job did not kill it.
  if unset(id, 'suspect:' .. given.token) == 1 and get_number(id, 'losses:' .. slot) > 0 then
    add(id, 'losses:' .. slot, -1)
  end
  return {}
end

local lower, upper, revision = get(id, 'lower'), get(id, 'upper'), get_number(id, 'revision')
if revision < given.revision or is_less(given.known_upper, upper) then
  -- Redis has lost writes that this worker builds on. Everyone starts again from what is left.
  for other = 0, get_number(id, 'workers') - 1 do
    if get(id, 'token:' .. other) then release(id, other) end
  end
  return {}
end

local checkpoints = {}
if revision > given.revision then
  checkpoints = redis.call('LRANGE', key('job', id, 'facts'), given.batches, -1)
  table.insert(checkpoints, 1, redis.call('HGET', best, 'floor') or '')
  if is_less(upper, given.known_upper) then table.insert(checkpoints, 1, redis.call('HGET', best, 'model')) end
end

if given.seconds then store_heartbeat() end
if given.lower then
  local first = given.moves[1] and given.moves[1].lower or given.lower
  -- A floating-point bound may be wrong, so it goes once the job runs with exact proofs.
  local overruled = given.exact and get(id, 'proof') == 'floating_point'
  if overruled then unset(id, 'infeasible') end
  -- At revision 0, the API may not have read far enough to see that costs can be negative.
  if (overruled or revision == 0) and is_less(first, lower) then
    lower = first
    set(id, 'lower', lower)
  end
  store_moves(lower, upper, overruled)
  if model ~= '' and is_less(given.upper, upper) then
    set(id, 'upper', given.upper)
    redis.call('HSET', best, 'model', model, 'solution', solution)
  end
  store_lower_bound(lower)
  if given.ranks then set(id, 'ranks', given.ranks) end
  if facts ~= '' then store_facts() end
  revision = add(id, 'revision', 1)
  announce(id)
end
if given.outcome then conclude(given.outcome) end

local batches = redis.call('LLEN', key('job', id, 'facts'))
return { revision, batches, get_number(id, 'fact_bytes'), get(id, 'upper') or '', checkpoints }
