if not is_owned(given.id) then return { 'missing' } end
delete_job(given.id)
return { 'ok' }
