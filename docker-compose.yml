# Settings come from .env: see .env.example. Only the dashboard is published, and only on loopback.
services:
  domainpost:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    # Raw, or Compose would expand a "$" in a password. It needs Compose 2.30 or newer.
    env_file:
      - path: .env
        format: raw
    environment:
      ENV_FILE_RAW: "true"
      DATABASE_URL: postgres://domainpost:${POSTGRES_PASSWORD:?set it in .env}@postgres/domainpost
      REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis
      HTTP_LISTEN: 0.0.0.0:8043

    ports:
      - 127.0.0.1:8043:8043
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy

  postgres:
    image: postgres:18-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: domainpost
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=domainpost]
      interval: 5s
      retries: 12

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command:
      - --appendonly
      - "yes"
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?set it in .env}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      retries: 12

volumes:
  postgres:
  redis:
