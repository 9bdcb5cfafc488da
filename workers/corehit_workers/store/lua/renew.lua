-- A worker's word that its solving process is at work, though it may be too busy to report.

if get(given.id, 'token:' .. given.slot) == given.token then renew(given.id, given.slot) end
