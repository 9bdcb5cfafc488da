-- What a team has used, has now, and may have.

local team = given.team
local usage = { team = team, limits = {} }
for _, name in ipairs({ 'jobs', 'core_seconds', 'stored_bytes' }) do
  usage[name] = used(team, name)
end
for _, state in ipairs({ 'queued', 'running' }) do
  usage[state] = redis.call('ZCARD', key('index', team, 'state:' .. state))
end
for _, name in ipairs(given.limits) do
  usage.limits[name] = limit(team, name) < math.huge and limit(team, name) or cjson.null
end
return cjson.encode(usage)
