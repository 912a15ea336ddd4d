FROM python:3.12-slim

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt "/src[postgres]"
RUN rm -r /src && useradd --create-home --uid 10001 calchain && install --directory --owner calchain /data

USER calchain
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/health'); assert c.getresponse().status == 200"]

# It serves only once a key exists: first run this image with `calchain keys create --name NAME --role admin`.
CMD ["calchain", "serve", "--host", "0.0.0.0"]
