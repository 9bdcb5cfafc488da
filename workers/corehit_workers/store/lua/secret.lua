-- The secret of a team's callbacks: the blob, unless it has one. Jobs also end in a full Redis.

redis.call('HSETNX', key('team', given.team), 'secret', ARGV[2])
return redis.call('HGET', key('team', given.team), 'secret')
