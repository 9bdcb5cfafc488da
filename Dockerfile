ARG PYTHON=python:3.11-slim

FROM ${PYTHON} AS build
ENV PATH=/opt/corehit/venv/bin:$PATH COREHIT_CACHE_DIR=/opt/corehit/kernels
# Kernels are compiled for one model of processor. This one is any, so no container compiles again.
ENV NUMBA_CPU_NAME=generic
WORKDIR /source
COPY pyproject.toml requirements.lock README.md LICENSE ./
COPY corehit corehit
COPY workers workers
COPY app app
RUN python -m venv /opt/corehit/venv
RUN pip install --no-cache-dir --constraint requirements.lock .
RUN python -m compileall -q /opt/corehit/venv/lib/python*/site-packages/corehit
RUN python -P -m corehit.warmup

FROM ${PYTHON}
ENV PATH=/opt/corehit/venv/bin:$PATH COREHIT_CACHE_DIR=/opt/corehit/kernels
ENV NUMBA_CPU_NAME=generic COREHIT_DATA_DIR=/data
RUN useradd --uid 10001 --create-home corehit && install -d -o corehit /data
COPY --from=build /opt/corehit/venv /opt/corehit/venv
COPY --from=build --chown=10001 /opt/corehit/kernels /opt/corehit/kernels
USER 10001
EXPOSE 8000
ENTRYPOINT ["corehit"]
CMD ["serve", "--host", "0.0.0.0"]
