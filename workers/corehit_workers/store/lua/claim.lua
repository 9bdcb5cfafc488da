-- The fair choice: give a slot to the bearer of a new token.
--
-- It comes from the team that holds the fewest workers, and of those from the one that used them
-- least of late. A worker that is busy asks only for a job that may run beside its own.
-- A follow-up is left for a moment to the worker that last had its file, if that one is free.

local COURTESY = 200 -- Milliseconds.

if redis.call('EXISTS', 'rq:suspended') == 1 then return {} end

local function goes_before(one, other)
  for _, measure in ipairs({ 'held', 'recent' }) do
    if one[measure] ~= other[measure] then return one[measure] < other[measure] end
  end
  return get_number(one.id, 'number') < get_number(other.id, 'number')
end

local function read_key(id) return key('instance', get(id, 'instance'), 'read') end

local function is_left_to_another(id)
  local is_follow_up = get(id, 'enclosed') or get(id, 'hidden')
  if not is_follow_up or now > get_number(id, 'created') + COURTESY then return false end
  local worker = redis.call('HGET', read_key(id), 'worker:' .. team_of(id))
  local last = worker and worker ~= given.worker and redis.call('HGET', worker, 'corehit_slot')
  return last and not redis.call('ZSCORE', LEASES, last)
end

-- Hidden jobs stand at the front. One that needs a whole worker must not hold up the others.
local function next_slot(team)
  if (given.beside and limit(team, 'running') or room_to_run(team)) == 0 then return end
  local slots = key('team', team, 'slots')
  for place = 0, redis.call('ZCARD', slots) - 1 do
    local id, slot = split_slot(redis.call('ZRANGE', slots, place, place)[1])
    if given.beside and not get(id, 'hidden') then return end
    local fits = not given.beside or get(id, 'fits_beside')
    if fits and not is_left_to_another(id) then return id, slot end
  end
end

local chosen
for _, team in ipairs(redis.call('SMEMBERS', WAITING)) do
  local id, slot = next_slot(team)
  local head = { id = id, slot = slot, held = used(team, 'workers'), recent = recent_use(team) }
  if id and (not chosen or goes_before(head, chosen)) then chosen = head end
end
if not chosen then return {} end

local id, slot = chosen.id, chosen.slot
withdraw(id, slot)
if redis.call('EXISTS', LEASES) == 0 then redis.call('HSET', COUNTS, 'swept', now) end
renew(id, slot)
set(id, 'token:' .. slot, given.token, 'claimed:' .. slot, now)
if get(id, 'hidden') then set(id, 'is_beside', given.beside and 1 or 0) end
if given.worker and not given.beside and redis.call('EXISTS', given.worker) == 1 then
  redis.call('HSET', given.worker, 'corehit_slot', slot_name(id, slot))
  redis.call('HSET', read_key(id), 'worker:' .. team_of(id), given.worker)
end
use(team_of(id), 'workers', 1)
if add(id, 'active', 1) == 1 then
  add(id, 'attempts', 1)
  redis.call('HSETNX', key('job', id), 'started', now)
  set(id, 'phase', 'reading')
  set_state(id, 'running')
end
return { slot, record(id), limit(team_of(id), 'threads') }
