from tests import prepare_for_workers


def pytest_configure(config):
    # The process that hands out the tests runs none, and its workers would wait while it imported the product.
    if config.getoption("numprocesses", None):
        prepare_for_workers()
    else:
        config.pluginmanager.import_plugin("tests.fixtures")
