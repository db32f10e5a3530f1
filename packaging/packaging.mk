# The C library and the release archives. See docs/vendors/c-library.md and docs/commissioning/install.md.

.PHONY: lib install-lib dist

LIB_OUT ?= build
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
# The number changes only if a program that was built for an earlier fplc.h could break.
SONAME = libfplc.so.1

# The header that cgo writes beside the library is not its interface.
lib:
	CGO_ENABLED=1 $(GO) build -buildmode=c-shared -o '$(LIB_OUT)/$(SONAME)' \
		-ldflags '$(STAMP) -extldflags "-Wl,-soname,$(SONAME) '\''-Wl,--version-script=$(CURDIR)/cmd/libfplc/exports.map'\''"' ./cmd/libfplc
	rm -f '$(LIB_OUT)/libfplc.so.h'
	ln -sf $(SONAME) '$(LIB_OUT)/libfplc.so'
	cp cmd/libfplc/fplc.h '$(LIB_OUT)/'
	sed 's|@VERSION@|$(VERSION:v%=%)|' packaging/fplc.pc.in >'$(LIB_OUT)/fplc.pc'

# It installs what make lib has built, so root needs no Go.
install-lib:
	install -D -m 755 '$(LIB_OUT)/$(SONAME)' '$(DESTDIR)$(LIBDIR)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/libfplc.so'
	install -D -m 644 '$(LIB_OUT)/fplc.h' '$(DESTDIR)$(PREFIX)/include/fplc.h'
	install -d '$(DESTDIR)$(LIBDIR)/pkgconfig'
	sed -e 's|^prefix=.*|prefix=$(PREFIX)|' -e 's|^libdir=.*|libdir=$(LIBDIR)|' -e 's|^includedir=.*|includedir=$${prefix}/include|' \
		'$(LIB_OUT)/fplc.pc' >'$(DESTDIR)$(LIBDIR)/pkgconfig/fplc.pc'

DIST_ARCHES ?= amd64 arm64

dist:
	GO='$(GO)' packaging/dist.sh '$(VERSION)' '$(STAMP)' $(DIST_ARCHES)
