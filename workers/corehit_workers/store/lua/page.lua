-- An owner's jobs that have all the labels, newest first, and where the next page starts.
-- The walk follows the smallest index and is bounded, so no page holds Redis up for long.

local LONGEST_WALK = 2000

local indexes = {}
for position, label in ipairs(given.labels) do indexes[position] = index_key(given.owner, label) end
table.sort(indexes, function(a, b) return redis.call('ZCARD', a) < redis.call('ZCARD', b) end)

local function is_in_all(id)
  for position = 2, #indexes do
    if not redis.call('ZSCORE', indexes[position], id) then return false end
  end
  return true
end

local walk = #indexes == 1 and given.limit or LONGEST_WALK
local from = given.before and '(' .. given.before or '+inf'
local ids = redis.call('ZREVRANGEBYSCORE', indexes[1], from, '-inf', 'LIMIT', 0, walk + 1)
local page = {}
for position, id in ipairs(ids) do
  if #page == given.limit or position > walk then
    return { page, get(ids[position - 1], 'number') }
  end
  if is_in_all(id) then page[#page + 1] = record(id) end
end
return { page, '' }
