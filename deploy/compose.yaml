# ilc on one server: Prefect on PostgreSQL, a Dask cluster, and `ilc serve`. See docs/operation.md.
# Nothing starts until ILC_WORKSPACE, ILC_DATABASE_PASSWORD and ILC_LOGIN are set.
name: ilc

x-ilc: &ilc
  image: ilc:local
  pull_policy: never
  user: ${ILC_USER:-1000:1000}
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-workspace: &workspace
  type: bind
  source: ${ILC_WORKSPACE:?the folder that 'ilc init' made}
  target: /workspace

# Only used if ilc.toml puts the store on S3. Without a value, each is taken from your environment.
x-s3: &s3
  AWS_ACCESS_KEY_ID:
  AWS_SECRET_ACCESS_KEY:
  AWS_EC2_METADATA_DISABLED: "true"

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: prefect
      POSTGRES_PASSWORD: ${ILC_DATABASE_PASSWORD:?a password of your choice}
      POSTGRES_DB: prefect
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, database, --port, "5432", --username, prefect]
      interval: 5s
      retries: 30

  server:
    <<: *ilc
    command: [prefect, server, start, --host, server, --port, "4200", --analytics-off]
    environment:
      PREFECT_SERVER_DATABASE_DRIVER: postgresql+asyncpg
      PREFECT_SERVER_DATABASE_HOST: database
      PREFECT_SERVER_DATABASE_PORT: "5432"
      PREFECT_SERVER_DATABASE_NAME: prefect
      PREFECT_SERVER_DATABASE_USER: prefect
      PREFECT_SERVER_DATABASE_PASSWORD: ${ILC_DATABASE_PASSWORD:?a password of your choice}
      PREFECT_SERVER_API_AUTH_STRING: ${ILC_LOGIN:?name:password for the Prefect pages}
      PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS: http://127.0.0.1:4200
      PREFECT_SERVER_UI_API_URL: /api
      PREFECT_SERVER_UI_STATIC_DIRECTORY: /tmp/prefect-pages
      PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT: "false"
    ports:
      - 127.0.0.1:4200:4200
    depends_on:
      database: { condition: service_healthy }
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://server:4200/api/health')"]
      interval: 5s
      retries: 60

  scheduler:
    <<: *ilc
    command: [dask, scheduler, --host, scheduler, --port, "8786", --no-dashboard, --dashboard-address, "127.0.0.1:0"]

  worker:
    <<: *ilc
    # Docker restarts a worker, so it needs no nanny.
    command: [dask, worker, "tcp://scheduler:8786", --interface, eth0, --no-nanny, --nthreads, "1",
              --memory-limit, 2GiB, --no-dashboard, --dashboard-address, "127.0.0.1:0"]
    environment: *s3
    volumes: [*workspace]
    deploy:
      replicas: ${ILC_WORKERS:-2}
      resources: { limits: { memory: 2560M } }
    depends_on: [scheduler]

  serve:
    <<: *ilc
    command: [ilc, serve, /workspace, --watch, --cron, "0 3 * * *", --scheduler, "tcp://scheduler:8786"]
    environment:
      <<: *s3
      PREFECT_API_URL: http://server:4200/api
      PREFECT_API_AUTH_STRING: ${ILC_LOGIN:?name:password for the Prefect pages}
    volumes: [*workspace]
    stop_grace_period: 60s
    depends_on:
      server: { condition: service_healthy }
      worker: { condition: service_started }

volumes:
  database:
