# One image for ilc, the Prefect server, the Dask scheduler and its workers, so that their versions agree.
# From the project's root: docker build --file deploy/Dockerfile --tag ilc:local .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY ilc ilc
COPY storage storage
COPY flows flows
RUN python -m venv /opt/ilc && /opt/ilc/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
COPY --from=build /opt/ilc /opt/ilc
# Any user can write to /tmp, so the image also runs as whoever owns the workspace.
ENV PATH=/opt/ilc/bin:$PATH \
    HOME=/tmp \
    PYTHONUNBUFFERED=1 \
    DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    OMP_NUM_THREADS=1 \
    OPENBLAS_NUM_THREADS=1
RUN useradd --uid 1000 --home-dir /tmp ilc && install --directory --owner ilc /workspace
USER 1000
WORKDIR /workspace
CMD ["ilc", "--help"]
