# Postgres, the API and a worker. Put POSTGRES_PASSWORD, and any settings, in .env:
# see docs/operations.md.

x-turnpoint: &turnpoint
  build: .
  environment:
    TURNPOINT_DATABASE_URL: postgresql://turnpoint@postgres/turnpoint
    # Apart from the URL, so that it may hold any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    # Passed on when they are set.
    TURNPOINT_SOURCE:
    TURNPOINT_ECONOMY:
    TURNPOINT_FRED_API_KEY:
    TURNPOINT_FRED_API_URL:
    TURNPOINT_USER_AGENT:
    TURNPOINT_HEARTBEAT_URL:
    TURNPOINT_CORS_ORIGINS:
    TURNPOINT_ROOT_PATH:
    TURNPOINT_POLL_CRON:
    TURNPOINT_BACKFILL:
    TURNPOINT_JOBS:
    TURNPOINT_MONITORS:
    TURNPOINT_MONITORS_FILE:
    TURNPOINT_CHRONOLOGY_FILE:
    TURNPOINT_RECESSION_THRESHOLD:
    TURNPOINT_EXPANSION_THRESHOLD:
    TURNPOINT_ADMIN_TOKEN:
    TURNPOINT_WEBHOOK_ALLOW_PRIVATE:
    TURNPOINT_WEBHOOK_TIMEOUT:
    TURNPOINT_SMTP_URL:
    TURNPOINT_MAIL_FROM:
    TURNPOINT_LOG_FORMAT:
    TURNPOINT_LOG_LEVEL:
    # For downloads. Neither Postgres nor the image's health check goes through a proxy.
    HTTPS_PROXY:
    https_proxy:
    HTTP_PROXY:
    http_proxy:
    NO_PROXY:
    no_proxy:
    # A path inside the container: add the file to the volumes below.
    SSL_CERT_FILE:
  depends_on:
    postgres:
      condition: service_healthy
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  volumes: ["cache:/data"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 20s

services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: turnpoint
      POSTGRES_DB: turnpoint
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which the server does not listen on until its first set-up is over.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, turnpoint]
      interval: 5s
      retries: 20
    restart: unless-stopped

  api:
    <<: *turnpoint
    command: [serve, --host, 0.0.0.0, --no-worker]
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *turnpoint
    command: [worker]
    healthcheck:
      disable: true # it serves no HTTP; the API's /metrics shows when it last polled

volumes:
  postgres:
  cache:
