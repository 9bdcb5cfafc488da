-- Reopen a job that ended without a proof.

local id = given.id
if not is_owned(id) then return { 'missing' } end
if is_open(id) then return { 'open' } end
local is_settled = get(id, 'infeasible') or get(id, 'lower') == get(id, 'upper')
local is_unconfirmed = get(id, 'proof') == 'floating_point' and cjson.decode(given.options).exact
if is_settled and not is_unconfirmed then return { 'proved' } end
if queue_is_full() then return { 'queue_full' } end

set(id, 'options', given.options, 'budget', get_number(id, 'seconds') + given.time_limit)
unset(id, 'error', 'finished', 'expires')
for slot = 0, get_number(id, 'workers') - 1 do unset(id, 'losses:' .. slot, 'warnings:' .. slot) end
redis.call('ZREM', EXPIRY, id)
enqueue(id)
return { 'ok', record(id) }
