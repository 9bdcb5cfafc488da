-- Set fields, and delete those that are null. A key must be revocable also while Redis is full.

for field, value in pairs(given.fields) do
  redis.call('HDEL', given.key, field)
  if value ~= cjson.null then redis.call('HSET', given.key, field, value) end
end
