-- The job ends here and now. Its workers learn of it at their next report.

if not get(given.id, 'id') then return { 'missing' } end
if is_open(given.id) then end_job(given.id, 'cancelled', 'cancelled') end
return { 'ok', record(given.id) }
