-- Store part of an instance. Until a job needs it, it expires: its uploader may die.

local instance = instance_key(given.instance)
redis.call('HSET', instance, given.number, ARGV[2])
if redis.call('EXISTS', instance .. ':jobs') == 0 then redis.call('EXPIRE', instance, 600) end
