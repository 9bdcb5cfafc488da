-- Returns how many of the jobs it deleted. One that was resumed meanwhile may have to stay.

local deleted = 0
for _, id in ipairs(given.ids) do
  if get(id, 'id') and not (given.only_ended and is_open(id)) then
    delete_job(id)
    deleted = deleted + 1
  end
end
return deleted
