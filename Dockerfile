FROM python:3.13-slim-trixie AS base
# Numba keys its cache by processor. With a generic one, kernels compiled here are reused on every host.
ENV PATH=/opt/roundsman/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/roundsman \
    NUMBA_CPU_NAME=generic \
    OMP_NUM_THREADS=1 \
    OPENBLAS_NUM_THREADS=1 \
    PYTHONUNBUFFERED=1


FROM base AS build
WORKDIR /source
COPY requirements/runtime.txt requirements/
RUN python -m venv /opt/roundsman \
    && pip install --no-cache-dir --requirement requirements/runtime.txt
COPY pyproject.toml README.md ./
COPY examples examples
COPY service service
RUN pip install --no-cache-dir --no-deps . \
    && python -m roundsman.jobs.processes \
    && chmod -R g=u "$NUMBA_CACHE_DIR"


FROM base
RUN useradd --uid 10001 --gid 0 --no-create-home --home-dir /data roundsman \
    && install -d -o 10001 -g 0 -m 770 /data
COPY --from=build /opt/roundsman /opt/roundsman
# Writable, so that a kernel that the build did not need is compiled only once.
COPY --from=build --chown=10001:0 /var/cache/roundsman /var/cache/roundsman
ENV ROUNDSMAN_HOST=0.0.0.0 \
    ROUNDSMAN_PORT=8000 \
    ROUNDSMAN_DATABASE_URL=sqlite:////data/jobs.sqlite
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
# http.client, unlike urllib, pays no heed to a proxy set in the environment.
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client, os; probe = http.client.HTTPConnection('127.0.0.1', int(port) if (port := os.environ['ROUNDSMAN_PORT']).isdecimal() else 8000); probe.request('GET', '/readyz'); raise SystemExit(probe.getresponse().status != 200)"]
ENTRYPOINT ["roundsman"]
CMD ["serve"]
