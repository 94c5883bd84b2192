$(BUILD)/tests/bench/report/test_no_memory: TEST_LINK_FLAGS = -Wl,--wrap=kj_allocate
