-- Store part of a file, or without a blob take back the upload for a job that was refused.
-- Until a job needs the file, it expires: its uploader may die.

local file = key('instance', given.digest)
if ARGV[2] then redis.call('HSET', file, given.number, ARGV[2]) end
if redis.call('EXISTS', file .. ':jobs') == 0 then
  redis.call('EXPIRE', file, ARGV[2] and 600 or 0)
end
