# One image for the server and the workers. The build brings its own Node for the frontend.
FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
COPY . .
RUN uv venv /opt/eegret \
    && uv pip install --python /opt/eegret --no-cache --compile-bytecode \
        --constraints constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home eegret \
    && install --directory --owner eegret --group eegret --mode 700 /data
COPY --from=build /opt/eegret /opt/eegret
ENV PATH=/opt/eegret/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    MPLCONFIGDIR=/tmp/matplotlib \
    EEGRET_DATA=/data \
    EEGRET_HOST=0.0.0.0
USER eegret
WORKDIR /home/eegret
VOLUME /data
EXPOSE 8000
CMD ["eegret", "serve"]
