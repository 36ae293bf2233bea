# make install    installs under $(DESTDIR)$(PREFIX)
# make uninstall  removes those files
# make deb        installs what is missing, and builds a Debian package into $(BUILD)

PREFIX ?= /usr/local
PLACES = $(foreach name,BUILD PREFIX DESTDIR,'$(subst ','\'',$($(name)))')

.PHONY: install uninstall deb

install: all
	packaging/install $(PLACES)

uninstall:
	packaging/install --remove $(PLACES)

deb:
	@packaging/install-packages build deb
	@$(MAKE) --no-print-directory -j$(CORES) all
	packaging/deb '$(BUILD)' $(VERSION)
