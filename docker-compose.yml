# docker compose up --build --scale worker=4
# Before anyone else can reach it, set REDIS_PASSWORD and COREHIT_API_KEYS, in .env for instance.
name: corehit

x-corehit: &corehit
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  depends_on:
    redis:
      condition: service_healthy

x-redis-url: &redis-url redis://:${REDIS_PASSWORD:-corehit}@redis:6379

services:
  redis:
    image: redis:7.4
    restart: unless-stopped
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:-corehit}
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
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:-corehit}
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 2s
      start_period: 5m

  api:
    <<: *corehit
    command: [serve, --host, 0.0.0.0, --workers, "0"]
    environment:
      COREHIT_REDIS_URL: *redis-url
      COREHIT_API_KEYS: ${COREHIT_API_KEYS:-}
      # The port is published on loopback only. Keys, once set, are needed all the same.
      COREHIT_ALLOW_ANONYMOUS: "true"
      COREHIT_ALLOWED_HOSTS: ${COREHIT_ALLOWED_HOSTS:-api}
    ports:
      - 127.0.0.1:${COREHIT_PORT:-8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *corehit
    command: [worker]
    environment:
      COREHIT_REDIS_URL: *redis-url
      COREHIT_THREADS: ${COREHIT_THREADS:-1}
      COREHIT_HEALTH_FILE: /tmp/alive
    mem_limit: ${WORKER_MEMORY:-4g}
    stop_grace_period: 30s
    healthcheck:
      test: [CMD-SHELL, find /tmp/alive -mmin -1 | grep -q .]
      interval: 10s
      start_period: 60s

volumes:
  redis:
