# knnjoin-mpi, which the default build does without. For another MPI, set MPI_CFLAGS and MPI_LIBS.

MPICC ?= mpicc
MPI_CFLAGS ?= $(patsubst -I%,-isystem %,$(shell $(MPICC) --showme:compile))
MPI_LIBS ?= $(shell $(MPICC) --showme:link)
MPI_SOURCES := $(sort $(wildcard harness/engine/mpi/*.c)) harness/front/cli/mpi_main.c
MPI_OBJECTS := $(call objects_of,$(MPI_SOURCES))
MPI_TIDY_STAMPS := $(MPI_SOURCES:%.c=$(BUILD)/tidy/%.ok)
MPI_PROGRAM := $(BUILD)/knnjoin-mpi
ERRATIC_KERNEL := $(BUILD)/tests/engine/mpi/erratic.so

.PHONY: mpi mpi-packages test-mpi
mpi: $(MPI_PROGRAM) ## build build/knnjoin-mpi, with Open MPI

mpi-packages:
	@$(NEED) libopenmpi-dev openmpi-bin

$(MPI_OBJECTS) $(MPI_TIDY_STAMPS): | mpi-packages
$(MPI_OBJECTS): private FILE_FLAGS = $(MPI_CFLAGS)
$(MPI_TIDY_STAMPS): private TIDY_FLAGS = $(MPI_CFLAGS)

$(MPI_PROGRAM): $(MPI_OBJECTS) $(CORE)
	$(QUIET)$(LINK) $^ $(LIBRARIES) $(MPI_LIBS) -o $@
	@echo 'Built $@'

$(ERRATIC_KERNEL): $(call objects_of,tests/engine/mpi/erratic.c)
	@mkdir -p $(@D)
	$(QUIET)$(LINK) -shared $^ -o $@

test-mpi: $(PROGRAM) $(MPI_PROGRAM) $(ERRATIC_KERNEL) ## join on 1 to 4 ranks, and across two network namespaces
	@$(NEED) iproute2 util-linux hostname
	@tests/engine/mpi/check_mpi.sh $(abspath $^)
	@tests/engine/mpi/check_network.sh $(abspath $^)
