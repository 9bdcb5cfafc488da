-- How many entries RQ's queue lacks. Spare ones go in the same step, so none that is needed can.

local missing = count_claimable_slots() - redis.call('LLEN', given.queue)
if missing >= 0 then return math.min(missing, given.most) end
for _, entry in ipairs(redis.call('RPOP', given.queue, math.min(-missing, given.most))) do
  redis.call('DEL', given.entry_prefix .. entry)
end
return 0
