-- The fair choice: give a slot to the bearer of a new token.
--
-- It comes from the team that holds the fewest workers, and of those from the one that used them
-- least of late. A worker that is busy asks only for a job that may run beside its own.

if redis.call('EXISTS', 'rq:suspended') == 1 then return {} end

local chosen
for _, team in ipairs(redis.call('SMEMBERS', WAITING)) do
  local id, slot = split_slot(redis.call('ZRANGE', key('team', team, 'slots'), 0, 0)[1])
  local may_start = room_to_run(team) > 0
  if given.beside then may_start = get(id, 'fits_beside') and limit(team, 'running') > 0 end
  if may_start then
    local held, recent, turn = used(team, 'workers'), recent_use(team), get_number(id, 'turn') % PRIORITY_STEP
    local is_level = chosen and held == chosen.held
    if not chosen or held < chosen.held or (is_level and recent < chosen.recent)
      or (is_level and recent == chosen.recent and turn < chosen.turn) then
      chosen = { team = team, id = id, slot = slot, held = held, recent = recent, turn = turn }
    end
  end
end
if not chosen then return {} end

local id, slot = chosen.id, chosen.slot
withdraw(id, slot)
if redis.call('EXISTS', LEASES) == 0 then redis.call('HSET', COUNTS, 'swept', now) end
renew(id, slot)
set(id, 'token:' .. slot, given.token, 'claimed:' .. slot, now)
if get(id, 'hidden') then set(id, 'is_beside', given.beside and 1 or 0) end
use(chosen.team, 'workers', 1)
if add(id, 'active', 1) == 1 then
  add(id, 'attempts', 1)
  redis.call('HSETNX', key('job', id), 'started', now)
  set(id, 'phase', 'reading')
  set_state(id, 'running')
end
return { slot, record(id), limit(chosen.team, 'threads') }
