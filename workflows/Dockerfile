# From the checkout's root: docker build -f workflows/Dockerfile -t simtandem .
# This recipe has never been built.
FROM python:3.11-slim-bookworm
RUN apt-get update && apt-get install -y --no-install-recommends libglib2.0-0 libgomp1 \
    && rm -rf /var/lib/apt/lists/*
COPY pyproject.toml README.md LICENSE /source/
COPY simtandem_adapter /source/simtandem_adapter
RUN pip install --no-cache-dir /source

# Kernels for any x86 processor with AVX2, not just for the one that builds the image.
ENV NUMBA_CPU_NAME=x86-64-v3 NUMBA_CPU_FEATURES="" SIMTANDEM_CACHE_DIR=/opt/simtandem
RUN python -m simtandem_adapter compile && chmod -R a+rX /opt/simtandem
CMD ["SimTandemAdapter", "--help"]
