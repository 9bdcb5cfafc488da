-- A job, with other parts of it as of the same moment. Before 7.4, a full Redis refuses MULTI.
-- Each read is a command, the name of a part, and the command's other arguments.

local reply = { record(given.id) }
for _, read in ipairs(given.reads) do
  reply[#reply + 1] = redis.call(read[1], key('job', given.id, read[2]), unpack(read, 3))
end
return reply
