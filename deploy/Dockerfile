# One image for every service. Build it from the repository's root: docker compose build
FROM python:3.11-slim-bookworm

RUN useradd --create-home --uid 10001 trimline

COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY shared /source/shared
COPY services /source/services
RUN pip install --no-cache-dir --constraint /source/constraints.txt '/source[postgres]' && rm -r /source

USER 10001
WORKDIR /home/trimline
ENV PYTHONUNBUFFERED=1 NUMBA_CACHE_DIR=/home/trimline/kernels
# Numba compiles for the processor at hand; on another one the services compile again when they start.
RUN trimline compile

ENTRYPOINT ["trimline"]
