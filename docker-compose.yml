# A real study on PostgreSQL and Redis. docs/deployment.md says how to start it.
name: myaha

# Docker would otherwise keep every line until the disk is full.
x-logging: &logging
  driver: json-file
  options: { max-size: 10m, max-file: "5" }

x-app: &app
  build: .
  init: true
  restart: unless-stopped
  logging: *logging
  environment:
    MYAHA_URL: &url ${MYAHA_URL:?set it in .env, such as https://trial.example.org}
    MYAHA_IDLE_MINUTES: ${MYAHA_IDLE_MINUTES:-}
    MYAHA_OFFLINE_DAYS: ${MYAHA_OFFLINE_DAYS:-}
    MYAHA_BACKUP_DIR: /var/lib/myaha/backups
    MYAHA_BACKUP_KEEP: ${MYAHA_BACKUP_KEEP:-}
    MYAHA_NIGHTLY_HOUR: ${MYAHA_NIGHTLY_HOUR:-}
    DATABASE_URL: postgresql://myaha@postgres/study
    IDENTITY_DATABASE_URL: postgresql://myaha@postgres/identity
    REDIS_URL: redis://redis/0
    EMAIL_URL: ${EMAIL_URL:-}
    EMAIL_FROM: ${EMAIL_FROM:-}
    # Kept out of the URLs, where some characters would need escaping.
    PGPASSWORD: &password ${POSTGRES_PASSWORD:?set it in .env, see docs/deployment.md}

services:
  proxy:
    image: caddy:2
    restart: unless-stopped
    logging: *logging
    environment:
      MYAHA_URL: *url
    ports:
      - 80:80
      - 443:443
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on:
      web: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "wget", "--quiet", "--output-document", "/dev/null", "http://127.0.0.1:2019/config/"]
      interval: 30s

  web:
    <<: *app
    command: ["myaha", "serve", "--host", "0.0.0.0", "--port", "8000"]
    volumes: &study # workers too: jobs write audit entries and read sealed files
      - home:/var/lib/myaha/home
      - keys:/var/lib/myaha/keys
      - backups:/var/lib/myaha/backups
    depends_on:
      postgres: { condition: service_healthy }
    healthcheck:
      # Not /healthz, which needs the workers, and they wait for this.
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen(r.Request('http://127.0.0.1:8000/accounts/login/', headers={'X-Forwarded-Proto': 'https'}))"]
      interval: 10s
      timeout: 10s
      start_period: 60s

  # The sweep and the mail have a worker to themselves, so that they never wait behind a PDF.
  alerts:
    <<: *app
    command: ["celery", "--app", "myaha.celery", "worker", "--queues", "alerts", "--concurrency", "4", "--hostname", "alerts@myaha"]
    volumes: *study
    depends_on: &migrated
      web: { condition: service_healthy } # it migrates before it answers
      redis: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "celery", "--app", "myaha.celery", "inspect", "ping", "--destination", "alerts@myaha", "--timeout", "3"]
      interval: 60s
      timeout: 20s
      start_period: 30s

  worker:
    <<: *app
    command: ["celery", "--app", "myaha.celery", "worker", "--queues", "default", "--concurrency", "2", "--hostname", "default@myaha"]
    volumes: *study
    depends_on: *migrated
    healthcheck:
      test: ["CMD", "celery", "--app", "myaha.celery", "inspect", "ping", "--destination", "default@myaha", "--timeout", "3"]
      interval: 60s
      timeout: 20s
      start_period: 30s

  beat:
    <<: *app
    command: ["celery", "--app", "myaha.celery", "beat"]
    depends_on: *migrated

  postgres:
    image: postgres:15
    restart: unless-stopped
    logging: *logging
    environment:
      POSTGRES_USER: myaha # roles.sql then takes the superuser's rights from it
      POSTGRES_PASSWORD: *password
      POSTGRES_DB: study
    volumes:
      - ./deploy/identity.sql:/docker-entrypoint-initdb.d/identity.sql:ro
      - ./deploy/roles.sql:/docker-entrypoint-initdb.d/roles.sql:ro
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that runs the first-start scripts listens on a socket only.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "myaha", "--dbname", "study"]
      interval: 5s
      start_period: 60s

  redis:
    image: redis:7
    restart: unless-stopped
    logging: *logging
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  backups:
  certificates:
  home:
  keys:
  postgres:
  redis:
