ARG PYTHON=python:3.11-slim

FROM ${PYTHON} AS base
ENV PATH=/opt/corehit/venv/bin:$PATH COREHIT_CACHE_DIR=/opt/corehit/kernels
# Kernels with AVX2, for any processor that has it. One that lacks it compiles its own at first.
ENV NUMBA_CPU_NAME=x86-64-v3

FROM base AS build
WORKDIR /source
COPY pyproject.toml requirements.lock README.md LICENSE ./
COPY corehit corehit
COPY workers workers
COPY app app
RUN python -m venv /opt/corehit/venv
RUN pip install --no-cache-dir --constraint requirements.lock .
RUN python -P -m corehit.warmup && chmod -R a+rX /opt/corehit/kernels

FROM base
ENV COREHIT_DATA_DIR=/data
RUN useradd --uid 10001 --create-home corehit && install -d -o corehit /data
COPY --from=build /opt/corehit /opt/corehit
USER 10001
EXPOSE 8000
ENTRYPOINT ["corehit"]
CMD ["serve", "--host", "0.0.0.0"]
