-- A team's jobs that pass all the filters, newest first, and where the next page starts.
-- The walk follows the smallest index and is bounded, so no page holds Redis up for long.

local LONGEST_WALK = 1000

local indexes = {}
for position, label in ipairs(given.labels) do indexes[position] = key('index', given.team, label) end
table.sort(indexes, function(a, b) return redis.call('ZCARD', a) < redis.call('ZCARD', b) end)

local function passes(id)
  for position = 2, #indexes do
    if not redis.call('ZSCORE', indexes[position], id) then return false end
  end
  return (not given.search or string.find(get(id, 'folded_name') or '', given.search, 1, true))
    and (not given.status or status_of(id) == given.status)
    and (not given.from or get_number(id, 'created') >= given.from)
    and (not given.to or get_number(id, 'created') < given.to)
end

local page, cursor = {}, given.cursor
for _ = 1, LONGEST_WALK / given.limit do
  local newest = cursor and '(' .. cursor or '+inf'
  local ids = redis.call('ZREVRANGEBYSCORE', indexes[1], newest, 0, 'LIMIT', 0, given.limit + 1)
  for _, id in ipairs(ids) do
    if passes(id) then
      if #page == given.limit then return { page, cursor } end
      page[#page + 1] = record(id)
    end
    cursor = get(id, 'number')
  end
  if #ids <= given.limit then return { page, false } end
end
return { page, cursor }
