# make install    installs under $(DESTDIR)$(PREFIX)
# make uninstall  removes those files
# make deb        installs what is missing, and builds a Debian package into $(BUILD)

PREFIX ?= /usr/local

.PHONY: install uninstall deb

install: all
	packaging/install '$(BUILD)' '$(PREFIX)' '$(DESTDIR)'

uninstall:
	packaging/install --remove '$(BUILD)' '$(PREFIX)' '$(DESTDIR)'

deb:
	@packaging/install-packages build deb
	@$(MAKE) --no-print-directory -j$(CORES) all
	packaging/deb '$(BUILD)' $(VERSION)
