import pytest


def serials(answer):
    assert answer.status_code == 200, answer.text
    return [item["serial"] for item in answer.json()["items"]]


def test_an_instrument_comes_back_as_it_was_registered(client):
    fields = {"serial": "P-1", "name": "Пирометр", "manufacturer": "Acme", "model": "LP", "owner": "Foundry"}
    answer = client.post("/v1/instruments", json=fields)
    assert answer.status_code == 201
    assert answer.json().items() >= fields.items()
    assert client.get(f"/v1/instruments/{answer.json()['id']}").json() == answer.json()


@pytest.mark.parametrize("maker", [{}, {"manufacturer": "Acme"}])
def test_a_second_registration_is_a_conflict_that_names_the_first(client, maker):
    first = client.post("/v1/instruments", json={"serial": "1", **maker}).json()
    second = client.post("/v1/instruments", json={"serial": "1", **maker})
    assert (second.status_code, second.json()["code"]) == (409, "duplicate_instrument")
    assert first["id"] in second.json()["detail"]
    assert client.post("/v1/instruments", json={"serial": "1", "manufacturer": "Other"}).status_code == 201


def test_filters(client):
    for fields in ({"serial": "A1", "owner": "X"}, {"serial": "A10", "name": "Lamp 5%"}, {"serial": "B", "owner": "X"}):
        client.post("/v1/instruments", json=fields)
    assert serials(client.get("/v1/instruments?serial=A1")) == ["A1"]
    assert serials(client.get("/v1/instruments?owner=X")) == ["A1", "B"]
    assert serials(client.get("/v1/instruments?search=lamp")) == ["A10"]
    assert serials(client.get("/v1/instruments", params={"search": "%"})) == ["A10"]


def test_pages_neither_skip_nor_repeat_while_instruments_are_added(client):
    for serial in "abcd":
        client.post("/v1/instruments", json={"serial": serial})
    first = client.get("/v1/instruments?limit=3")
    for serial in "ef":
        client.post("/v1/instruments", json={"serial": serial})
    second = client.get("/v1/instruments", params={"limit": 3, "cursor": first.json()["next"]})
    assert serials(first) + serials(second) == list("abcdef")
    assert second.json()["next"] is None
    assert client.get("/v1/instruments?cursor=nonsense").json()["code"] == "invalid_cursor"


def test_a_real_server_serves_the_same_database(server, client):
    created = server.http.post("/v1/instruments", json={"serial": "1"}).json()
    assert client.get("/v1/instruments").json()["items"] == [created]
