-- The fair choice: give a slot to the bearer of a new token.
--
-- It comes from the team that holds the fewest workers, and of those from the one that used them
-- least of late. A worker that is busy asks only for a job that may run beside its own.

if redis.call('EXISTS', 'rq:suspended') == 1 then return {} end

local function goes_before(one, other)
  for _, measure in ipairs({ 'held', 'recent' }) do
    if one[measure] ~= other[measure] then return one[measure] < other[measure] end
  end
  return get_number(one.id, 'number') < get_number(other.id, 'number')
end

local chosen
for _, team in ipairs(redis.call('SMEMBERS', WAITING)) do
  local id, slot = split_slot(redis.call('ZRANGE', key('team', team, 'slots'), 0, 0)[1])
  local may_start = room_to_run(team) > 0
  if given.beside then may_start = get(id, 'fits_beside') and limit(team, 'running') > 0 end
  local head = { id = id, slot = slot, held = used(team, 'workers'), recent = recent_use(team) }
  if may_start and (not chosen or goes_before(head, chosen)) then chosen = head end
end
if not chosen then return {} end

local id, slot = chosen.id, chosen.slot
withdraw(id, slot)
if redis.call('EXISTS', LEASES) == 0 then redis.call('HSET', COUNTS, 'swept', now) end
renew(id, slot)
set(id, 'token:' .. slot, given.token, 'claimed:' .. slot, now)
if get(id, 'hidden') then set(id, 'is_beside', given.beside and 1 or 0) end
use(team_of(id), 'workers', 1)
if add(id, 'active', 1) == 1 then
  add(id, 'attempts', 1)
  redis.call('HSETNX', key('job', id), 'started', now)
  set(id, 'phase', 'reading')
  set_state(id, 'running')
end
return { slot, record(id), limit(team_of(id), 'threads') }
