# docker compose up --build --scale worker=4
# The API's key: docker compose exec api cat /secrets/corehit_owner_key
name: corehit

x-corehit: &corehit
  image: ${COREHIT_IMAGE:-corehit}
  pull_policy: never
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  volumes:
    - secrets:/secrets:ro
  depends_on:
    redis: # Not for it to be healthy: we wait for it ourselves, and answer 503 meanwhile.
      condition: service_started

services:
  # Makes the secrets at the first start. They stay in files, since `ps` shows a command line.
  secrets:
    image: redis:7.4
    network_mode: none
    environment:
      REDIS_PASSWORD: ${REDIS_PASSWORD:-}
    volumes:
      - secrets:/secrets
    working_dir: /secrets
    entrypoint: [sh, -ec]
    command:
      - |
        for name in redis_password corehit_owner_key; do
          [ -s $$name ] || od -An -N24 -tx1 /dev/urandom | tr -d ' \n' > $$name
        done
        [ -z "$$REDIS_PASSWORD" ] || printf %s "$$REDIS_PASSWORD" > redis_password
        encoded=$$(od -An -v -tx1 redis_password | tr -d '\n')
        printf 'requirepass "%s"\n' "$$(echo "$$encoded" | sed 's/ /\\x/g')" > redis.conf
        printf 'redis://:%s@redis:6379' "$$(echo "$$encoded" | tr ' ' %)" > corehit_redis_url
        echo "For the API's key, run: docker compose exec api cat /secrets/corehit_owner_key"

  redis:
    image: redis:7.4
    restart: unless-stopped
    depends_on:
      secrets:
        condition: service_completed_successfully
    command:
      - redis-server
      - /secrets/redis.conf
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --save
      - ""
      - --maxmemory
      - ${REDIS_MEMORY:-2gb}
      - --maxmemory-policy
      - noeviction
    volumes:
      - redis:/data
      - secrets:/secrets:ro
    healthcheck:
      test: [CMD-SHELL, 'REDISCLI_AUTH="$$(cat /secrets/redis_password)" redis-cli ping | grep -q PONG']
      interval: 2s
      start_period: 5m

  api:
    <<: *corehit
    build: .
    command: [serve, --host, 0.0.0.0, --workers, "0"]
    environment:
      COREHIT_SECRETS_DIR: /secrets
      COREHIT_API_KEYS: ${COREHIT_API_KEYS:-}
      COREHIT_RETENTION: ${COREHIT_RETENTION:-}
      COREHIT_ROOT_PATH: ${COREHIT_ROOT_PATH:-}
      COREHIT_CORS_ORIGINS: ${COREHIT_CORS_ORIGINS:-}
      COREHIT_CALLBACK_HOSTS: ${COREHIT_CALLBACK_HOSTS:-}
    ports:
      - 127.0.0.1:${COREHIT_PORT:-8000}:8000
    healthcheck:
      test: [CMD, corehit, health]
      interval: 10s
      start_period: 30s

  worker:
    <<: *corehit
    command: [worker]
    environment:
      COREHIT_SECRETS_DIR: /secrets
      COREHIT_THREADS: ${COREHIT_THREADS:-1}
      COREHIT_HEALTH_FILE: /tmp/alive
    mem_limit: ${WORKER_MEMORY:-4g}
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, corehit, health]
      interval: 30s
      start_period: 60s

volumes:
  redis:
  secrets:
