-- Store a chunk of a worker's certificate. Returns why not, if it is refused.
-- Until the worker's last report, the chunks expire: it may die.

local id, team = given.id, team_of(given.id)
local chunks = certificate_key(id, given.token)

local function refusal()
  if get(id, 'token:' .. given.slot) ~= given.token then return 'dismissed' end
  if not given.has_room then return 'redis_full' end
  redis.call('HSET', chunks, given.field, ARGV[2])
  local room = limit(team, 'stored_mb') * 2 ^ 20 - used(team, 'stored_bytes')
  if size_of(chunks) > room then return 'team_store_full' end
end

local cause = refusal()
redis.call('EXPIRE', chunks, cause and 0 or 600)
return cause
