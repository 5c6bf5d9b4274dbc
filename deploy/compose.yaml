# Obligor on Celery, on one host. The steps are in docs/how-to/clusters.md.
name: obligor

x-obligor: &obligor
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped
  volumes:
    - storage:/var/lib/obligor

services:
  server:
    <<: *obligor
    command: [serve, --host, 0.0.0.0]
    # Any of the server's settings may stand there. See docs/how-to/server.md.
    env_file: .env
    environment:
      OBLIGOR_DATABASE: &database postgresql://obligor:${POSTGRES_PASSWORD:?set it in deploy/.env}@postgres/obligor
      OBLIGOR_ENGINE: &engine redis://:${REDIS_PASSWORD:?set it in deploy/.env}@redis:6379
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_started
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/api/v1/health")

  worker:
    <<: *obligor
    command: [worker]
    environment:
      OBLIGOR_ENGINE: *engine
      OBLIGOR_LOG_LEVEL: ${OBLIGOR_LOG_LEVEL:-INFO}
      OBLIGOR_PROCESSES: ${OBLIGOR_PROCESSES:-1}
    stop_grace_period: 2m
    depends_on:
      - redis

  # Frees the files of deleted jobs, at the start and then daily.
  cleaner:
    <<: *obligor
    entrypoint: [sh, -c, "while true; do obligor clean; sleep 86400; done"]
    command: []
    environment:
      OBLIGOR_DATABASE: *database
    depends_on:
      postgres:
        condition: service_healthy

  # Nothing is saved: the job store knows what was lost, and the coordinator submits it again.
  redis:
    image: redis:7-alpine
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD}"]
    restart: unless-stopped

  postgres:
    image: postgres:16-alpine
    environment:
      POSTGRES_USER: obligor
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, obligor]
      interval: 5s
    restart: unless-stopped

volumes:
  storage:
  database:
