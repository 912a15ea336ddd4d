"""The least that is needed to call calchain, with the standard library alone."""

import json
import os
import sys
import urllib.error
import urllib.request

DEFAULT_URL = "http://127.0.0.1:8000"


def poster(url):
    """A function that posts JSON to a path, and gives the answer. CALCHAIN_KEY holds the key, if one is needed."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    headers = {"Content-Type": "application/json"}
    if key := os.environ.get("CALCHAIN_KEY"):
        headers["Authorization"] = f"Bearer {key}"

    def post(path, body):
        try:
            with opener.open(urllib.request.Request(url + path, json.dumps(body).encode(), headers)) as answer:
                return json.load(answer)
        except urllib.error.HTTPError as error:
            sys.exit(f"{path}: {json.load(error)['detail']}")
        except urllib.error.URLError as error:
            sys.exit(f"no calchain answers at {url} ({error.reason}); start one with `make run`")

    return post
