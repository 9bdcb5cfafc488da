-- Reopen a job that ended without a proof.

local id = given.id
if not get(id, 'id') then return { 'missing' } end
if is_open(id) then return { 'open' } end
local is_unconfirmed = get(id, 'proof') == 'floating_point' and cjson.decode(given.options).exact
if is_proved(id) and not is_unconfirmed then return { 'proved' } end
local refusal = queue_refusal(team_of(id))
if refusal then return refusal end

set(id, 'options', given.options, 'budget', get_number(id, 'seconds') + given.time_limit)
unset(id, 'error', 'finished', 'stop_reason', 'callback')
for slot = 0, get_number(id, 'workers') - 1 do unset(id, 'losses:' .. slot, 'warnings:' .. slot) end
schedule_expiry(id)
enqueue(id)
return { 'ok', record(id) }
