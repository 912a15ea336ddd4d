# Two replicas on PostgreSQL, for a TLS proxy on this machine to reach. docs/operations.md has the steps.
services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: calchain
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username calchain
      interval: 5s

  calchain:
    build: .
    restart: unless-stopped
    environment:
      CALCHAIN_DATABASE_URL: postgresql://calchain@database/calchain
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    ports:
      - 127.0.0.1:8000-8001:8000
    deploy:
      replicas: 2
    depends_on:
      database:
        condition: service_healthy

volumes:
  database:
