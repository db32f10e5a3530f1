# With an installed library, make is enough. In a checkout, run make lib at its top first.
export PKG_CONFIG_PATH := $(PKG_CONFIG_PATH):$(CURDIR)/../../build
CFLAGS ?= -O2 -std=c99 -Wall -Wextra

embed-c: main.c fieldbus.c fieldbus.h
	$(CC) $(CFLAGS) -o $@ main.c fieldbus.c $$(pkg-config --cflags --libs fplc) \
		-Wl,-rpath,$$(pkg-config --variable=libdir fplc)
