-- Take back the upload for a job that was refused.

local instance = instance_key(given.instance)
if redis.call('EXISTS', instance .. ':jobs') == 0 then redis.call('UNLINK', instance) end
