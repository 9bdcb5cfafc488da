-- Store a model's outline, unless its file has gone meanwhile.

local file = key('instance', given.digest)
if redis.call('EXISTS', file .. ':jobs') == 1 then
  redis.call('HSET', file .. ':read', given.field, ARGV[2])
end
