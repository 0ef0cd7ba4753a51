# An API process, workers and PostgreSQL. Set the two secrets in the environment or in a file named .env:
#   POSTGRES_PASSWORD=...  ROUNDSMAN_API_KEYS=name:secret
# Then: docker compose up --detach --build --scale worker=3
# An upgrade replaces the one API container, so callers meet a pause of some seconds. Jobs are kept.

x-roundsman: &roundsman
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    database:
      condition: service_healthy

# A setting without a value is passed on only if you set it.
x-settings: &settings
  # The password stays out of the URL, so it may hold any character.
  ROUNDSMAN_DATABASE_URL: postgresql://roundsman@database/roundsman
  PGPASSWORD: "${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a password of your own}"
  ROUNDSMAN_COMPILE_AHEAD:
  ROUNDSMAN_JOB_RETENTION_DAYS:
  ROUNDSMAN_JOB_SLOTS:
  ROUNDSMAN_LOG_FORMAT:
  ROUNDSMAN_LOG_LEVEL:
  ROUNDSMAN_MAX_BODY_MB:
  ROUNDSMAN_MAX_JOB_MEMORY_MB:
  ROUNDSMAN_MAX_JOB_SECONDS:
  ROUNDSMAN_MAX_QUEUED_JOBS:
  ROUNDSMAN_MAX_UPLOAD_MB:
  ROUNDSMAN_ROOT_PATH:
  ROUNDSMAN_WORKER_TIMEOUT_SECONDS:

services:
  api:
    <<: *roundsman
    command: [serve, --no-worker]
    environment:
      <<: *settings
      ROUNDSMAN_API_KEYS: "${ROUNDSMAN_API_KEYS:?Set ROUNDSMAN_API_KEYS to name:secret}"
    ports:
      - "${ROUNDSMAN_PORT:-8000}:8000"
    # Its health check is the image's, which asks /readyz.

  worker:
    <<: *roundsman
    command: [worker]
    environment: *settings
    healthcheck:
      test: [CMD, roundsman, worker, --check]
      interval: 30s
      timeout: 20s
      start_period: 60s

  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: roundsman
      POSTGRES_DB: roundsman
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a password of your own}"
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new database listens on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, roundsman]
      interval: 5s
      timeout: 5s
      retries: 12

volumes:
  database:
