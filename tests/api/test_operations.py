"""Probes, metrics and logs of a real server."""


def test_a_request_is_logged_and_counted_under_its_id(start_server):
    server = start_server("--workers", "2")
    assert server.http.get("/ready").status_code == 200
    answer = server.http.get("/v1/instruments/none", headers={"X-Request-ID": "lims-17"})
    assert answer.headers["x-request-id"] == answer.json()["request_id"] == "lims-17"
    assert 'route="/v1/instruments/{id}",status="404"} 1.0' in server.http.get("/metrics").text
    [line] = [each for each in server.log() if each["request_id"] == "lims-17"]
    assert (line["status"], line["caller"]) == (404, "local")
