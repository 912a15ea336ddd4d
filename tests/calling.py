"""The API as tests call it: every call asserts its status."""

import uuid

from tests.simulated import CERTIFICATE, LABORATORY, client_of, pyrometer


class Api:
    def __init__(self, http, headers=None):
        self.http, self.headers = http, headers or {}

    def call(self, method, path, status=None, **options):
        answer = self.http.request(method, path, headers=self.headers | options.pop("headers", {}), **options)
        assert answer.status_code == status if status else answer.is_success, answer.text[:2000]
        return answer.json() if "json" in answer.headers["content-type"] else answer.content

    def get(self, path, status=None, **query):
        return self.call("GET", path, status, params=query or None)

    def post(self, path, body=None, status=None, **query):
        if isinstance(body, bytes):
            headers = {"Content-Type": "application/xml"}
            return self.call("POST", path, status, params=query or None, content=body, headers=headers)
        return self.call("POST", path, status, params=query or None, json=body)

    def fit(self, request, status=None):
        return self.post("/v1/fits", request, status)

    def instrument(self, **fields):
        return self.post("/v1/instruments", {"serial": uuid.uuid4().hex[:8]} | fields)["id"]

    def calibrate(self, request, instrument=None, status=None):
        path = f"/v1/instruments/{instrument or self.instrument()}/calibrations"
        return self.post(path, {"performed_on": "2025-03-01"} | request, status)

    def evaluate(self, calibration, **request):
        return self.post(f"/v1/calibrations/{calibration['id']}/evaluate", request)

    def withdraw(self, calibration, status=None, **more):
        return self.post(f"/v1/calibrations/{calibration['id']}/withdraw", {"reason": "A cell leaked"} | more, status)

    def issue(self, calibration, status=None, **more):
        if self.http.get("/v1/laboratory", headers=self.headers).status_code == 404:
            self.call("PUT", "/v1/laboratory", json=LABORATORY)
        return self.post(f"/v1/calibrations/{calibration['id']}/certificates", CERTIFICATE | more, status)

    def file(self, certificate, kind):
        return self.get(f"/v1/certificates/{certificate['id']}/{kind}")

    def imported(self, content, status=None, **query):
        path = f"/v1/instruments/{self.instrument()}/calibrations/import"
        return self.post(path, content, status, **query)

    def chain(self, **instrument):
        """A standard, and a client that cites it."""
        standard = self.calibrate(pyrometer())
        return standard, self.calibrate(client_of(standard["id"]), self.instrument(**instrument))

    def difference(self, first, second):
        """Of two Quantities."""
        inputs = [first | {"name": "a"}, second | {"name": "b"}]
        request = {"inputs": inputs, "outputs": [{"name": "d"}], "equations": ["d = a - b"]}
        return self.post("/v1/measurements", request, dry_run=True)["outputs"][0]


def column(table, field):
    return [row[field] for row in table.get("table", table)["rows"]]


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def doubts(answer):
    return [warning["code"] for warning in answer["warnings"] if warning["severity"] == "doubt"]
