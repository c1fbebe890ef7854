# One image for every service. Build it from the repository's root: docker compose build
FROM python:3.11-slim-bookworm

RUN useradd --create-home --uid 10001 trimline

COPY pyproject.toml hatch_build.py constraints.txt README.md LICENSE /source/
COPY shared /source/shared
COPY services /source/services
# Building the package compiles the kernels into it. They are for one version of Numba, so the build needs the
# pins too, which only the variable passes on.
RUN PIP_CONSTRAINT=/source/constraints.txt pip install --no-cache-dir '/source[postgres]' && rm -r /source

USER 10001
WORKDIR /home/trimline
# On another processor than the builder's, the services compile the kernels again, into this folder.
ENV PYTHONUNBUFFERED=1 NUMBA_CACHE_DIR=/home/trimline/kernels
RUN trimline compile

ENTRYPOINT ["trimline"]
