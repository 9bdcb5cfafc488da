-- Accept a job whose files are stored. The blobs are its attachments.

local MOST_QUESTIONS = 32 -- About one job: so many may be open, and so many answers are kept.

local id, fields = given.id, given.fields
local team = fields.owner
local once = given.once and key('once', team, given.once)
local earlier = once and redis.call('GET', once)
if earlier then
  local stored = get(earlier, 'fingerprint')
  local matches_format_1 = get(earlier, 'format') == '1' and given.format_1_fingerprints[stored]
  if stored ~= fields.fingerprint and not matches_format_1 then return { 'key_reused' } end
  set(earlier, 'id', earlier) -- WAIT needs a write, and the replicas may lack the first one still.
  return { 'ok', record(earlier) }
end
if get(id, 'id') then return { 'ok', record(id) } end -- A hidden job, which another caller made.

if given.asked_of and not get(given.asked_of, 'id') then return { 'missing' } end

local refusal = queue_refusal(team, fields.hidden)
if refusal then return refusal end
local megabytes, size, has_files = limit(team, 'stored_mb'), 0, true
local room = math.min(megabytes * 2 ^ 20, 2 ^ 53) - used(team, 'stored_bytes') - JOB_BYTES
for place = 2, #ARGV do room = room - #ARGV[place] end
for digest, chunks in pairs(given.files) do
  local file = key('instance', digest)
  has_files = has_files and redis.call('HLEN', file) >= chunks
  if number_in(key('team', team, 'files'), digest) == 0 then size = size + size_of(file) end
end
if not fields.hidden then
  local threads = limit(team, 'threads')
  if (given.threads or 1) > threads then return { 'too_many_threads', threads } end
end
-- Even a team that is out of room may learn why its job is infeasible.
local is_free = given.asked_of and id == given.asked_of .. 'x'
if size > room and not is_free then return { 'team_store_full', megabytes } end
if not (given.has_room and has_files) then return { 'needs_files', room } end

if given.asked_of and not is_free then
  local questions, open, ended = key('job', given.asked_of, 'questions'), 0, 0
  for _, other in ipairs(redis.call('ZRANGE', questions, 0, -1, 'REV')) do
    if is_open(other) then
      open = open + 1
    elseif get(other, 'id') and ended + 1 < MOST_QUESTIONS then
      ended = ended + 1
    else
      redis.call('ZREM', questions, other)
      if get(other, 'id') then delete_job(other) end
    end
  end
  if open >= MOST_QUESTIONS then return { 'too_many_questions' } end
  redis.call('ZADD', questions, number_in(COUNTS, 'submitted') + 1, id)
end

redis.call('SET', FORMAT, fields.format, 'NX')
for field, value in pairs(fields) do set(id, field, value) end
set(id, 'id', id, 'number', count('submitted', 1), 'created', now)
for place = 2, #ARGV do redis.call('RPUSH', key('job', id, 'enclosures'), ARGV[place]) end
if #ARGV > 1 then set(id, 'enclosed', 1) end
if once then
  redis.call('SET', once, id)
  set(id, 'once', once)
end
register(id)
enqueue(id)
return { 'ok', record(id) }
