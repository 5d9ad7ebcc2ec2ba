from assets.warehouse import staging


def test_dbts_unit_tests_pass(desk):
    results = staging.invoke(desk.workspace, desk.workspace.warehouse, "test", "--select", "test_type:unit").results
    assert len(results) >= 8
    assert {result.node.name: result.message for result in results if result.status != "pass"} == {}


def test_every_model_is_documented(desk):
    nodes = staging.manifest(desk.workspace)["nodes"].values()
    assert [node["name"] for node in nodes if node["resource_type"] == "model" and not node["description"]] == []
