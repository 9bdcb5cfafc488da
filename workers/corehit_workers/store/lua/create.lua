-- Accept a job whose instance is stored. The blobs are its attachments.

local id, fields = given.id, given.fields
local once = given.once and 'corehit:once:' .. fields.owner .. ':' .. given.once
local earlier = once and redis.call('GET', once)
if earlier then
  local stored = get(earlier, 'fingerprint')
  local matches_format_1 = get(earlier, 'format') == '1' and given.format_1_fingerprints[stored]
  if stored ~= fields.fingerprint and not matches_format_1 then return { 'key_reused' } end
  return { 'ok', record(earlier) }
end
if queue_is_full() then return { 'queue_full' } end
local instance = instance_key(fields.instance)
if not given.has_room or redis.call('HLEN', instance) < fields.chunks then
  return { 'needs_instance' }
end

redis.call('SET', FORMAT, math.max(fields.format, redis.call('GET', FORMAT) or 0))
redis.call('PERSIST', instance)
redis.call('SADD', instance .. ':jobs', id)
for field, value in pairs(fields) do set(id, field, value) end
set(id, 'id', id, 'number', count('submitted', 1), 'created', now)
for place = 2, #ARGV do redis.call('RPUSH', job_key(id, 'enclosures'), ARGV[place]) end
if #ARGV > 1 then set(id, 'enclosed', 1) end
if once then
  redis.call('SET', once, id)
  set(id, 'once', once)
end
for _, label in ipairs(cjson.decode(fields.labels)) do
  redis.call('ZADD', index_key(fields.owner, label), get(id, 'number'), id)
end
enqueue(id)
return { 'ok', record(id) }
