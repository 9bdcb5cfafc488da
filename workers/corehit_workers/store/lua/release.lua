-- A worker's word that its solving process is gone. If that left in good order, nothing happens.

if get(given.id, 'token:' .. given.slot) ~= given.token then return 0 end
release(given.id, given.slot, given.cause)
return 1
