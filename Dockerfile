FROM python:3.11-slim

ARG EXTRAS=web
COPY . /src
RUN pip install --no-cache-dir -c /src/constraints.txt "/src[$EXTRAS]" \
    && rm -rf /src \
    && useradd --create-home newwords
USER newwords
WORKDIR /home/newwords

# Compiles the kernels into the image. A container on another kind of processor does it again.
ENV NUMBA_CACHE_DIR=/home/newwords/.cache/numba
COPY examples/feed.jsonl examples/feed.jsonl
RUN newwords ingest examples/feed.jsonl --lexicon /tmp/warm-up && rm -rf /tmp/warm-up

# A volume that is mounted here then belongs to the user.
RUN mkdir -p .cache/huggingface

ENTRYPOINT ["newwords"]
CMD ["--help"]
