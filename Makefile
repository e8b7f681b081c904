# Builds Recov into dist/. See the README for the targets that people use.

MAVEN := mvn --batch-mode --quiet --file java-agent/pom.xml
BUILT := $(or $(CARGO_TARGET_DIR),target)/release

SYSTEM := $(if $(filter Windows_NT,$(OS)),windows,$(shell uname -s | tr A-Z a-z))
PLATFORM := $(SYSTEM)-$(subst arm64,aarch64,$(shell uname -m))
LIBRARY := $(if $(filter windows,$(SYSTEM)),recov_jni.dll,librecov_jni.$(if $(filter darwin,$(SYSTEM)),dylib,so))
PROGRAM := recov$(if $(filter windows,$(SYSTEM)),.exe)

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
RELEASE := recov-$(VERSION)-$(PLATFORM)
PREFIX ?= /usr/local
DEMO := target/demo
SHARED := $(addprefix dist/share/recov/,recov.gradle recov-javadoc.jar vscode/package.json LICENSE)
NODE_MODULES := tests/front-ends/node_modules
WEB_CODE := rust-core/view/page tests/front-ends
PRETTIER := $(NODE_MODULES)/.bin/prettier --print-width 100 --log-level warn
AGENT_SOURCES := java-agent/pom.xml $(shell find java-agent/src -type f)

.PHONY: dist install uninstall install-jar demo test test-quick test-model bench check-labels fuzz measure-model measure-regress measure-view lint format clean tools core
.DELETE_ON_ERROR:

dist: dist/$(RELEASE).tar.gz

install: dist
	mkdir -p "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/lib" "$(DESTDIR)$(PREFIX)/share/recov/vscode"
	install -m 755 dist/bin/$(PROGRAM) "$(DESTDIR)$(PREFIX)/bin/"
	install -m 644 dist/lib/recov.jar "$(DESTDIR)$(PREFIX)/lib/"
	for file in $(SHARED:dist/%=%); do install -m 644 dist/$$file "$(DESTDIR)$(PREFIX)/$$file" || exit; done

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/$(PROGRAM)" "$(DESTDIR)$(PREFIX)/lib/recov.jar"
	rm -rf "$(DESTDIR)$(PREFIX)/share/recov"

install-jar: dist
	$(MAVEN) org.apache.maven.plugins:maven-install-plugin:3.1.4:install-file -DpomFile=pom.xml \
		$(if $(MAVEN_REPOSITORY),"-DlocalRepositoryPath=$(MAVEN_REPOSITORY)") \
		-Dfile=../dist/lib/recov.jar -Djavadoc=../dist/share/recov/recov-javadoc.jar

demo: dist
	javac -g -d $(DEMO) examples/guest-list/GuestList.java
	dist/bin/recov record -o $(DEMO)/run.recov -- java -cp $(DEMO) GuestList
	@echo
	dist/bin/recov why $(DEMO)/run.recov GuestList.java:22 'cards.get(1).charAt(0)' --source examples/guest-list

test: dist tests/target/jars
	scripts/run-tests

test-quick: dist tests/target/jars
	scripts/run-tests --quick

test-model: dist
	scripts/with-model cargo test --locked --workspace --test real_model -- --ignored --test-threads=1

bench: dist tests/target/jars
	mvn --batch-mode --quiet --file tests/bench/pom.xml dependency:copy-dependencies
	cargo build --locked --release --package recov-session --example time_questions
	RECOV_TIME_QUESTIONS="$(abspath $(BUILT))/examples/time_questions" \
		cargo run --locked --quiet --package recov-tests --example bench -- $(ROWS)

check-labels: tools
	cargo run --locked --quiet --release --package recov-session --example check_labels -- $(TRACES)

fuzz: dist
	scripts/fuzz

measure-model: dist
	cargo run --locked --quiet --package recov-tests --example measure_model -- $(if $(QUESTIONS),"$$QUESTIONS")

measure-regress: dist
	scripts/measure-regress

measure-view: dist $(NODE_MODULES)
	node tests/front-ends/measure.js

lint: tools $(NODE_MODULES)
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
	$(MAVEN) compile
	scripts/lint-java
	$(PRETTIER) --check $(WEB_CODE)
	$(NODE_MODULES)/.bin/eslint --config tests/front-ends/eslint.config.js $(WEB_CODE)
	$(NODE_MODULES)/.bin/tsc --project rust-core/view/page

format: tools $(NODE_MODULES)
	cargo fmt --all
	scripts/lint-java --fix
	$(PRETTIER) --write $(WEB_CODE)

clean:
	rm -rf dist target java-agent/target lint/target tests/target $(NODE_MODULES)

tools:
	@scripts/check-tools

# Cargo knows what is out of date, so it is always asked.
core: tools
	cargo build --locked --release --package recov --package recov-jni

$(BUILT)/$(PROGRAM) $(BUILT)/$(LIBRARY): core ;

dist/bin/$(PROGRAM): $(BUILT)/$(PROGRAM)
	mkdir -p $(@D)
	rm -f $@
	cp $< $@

dist/lib/recov.jar: $(BUILT)/$(LIBRARY) $(AGENT_SOURCES)
	mkdir -p $(@D) target/native/$(PLATFORM)
	cp $< target/native/$(PLATFORM)/
	$(MAVEN) package
	cp java-agent/target/recov.jar $@
# Inflating the core would add a third to every JVM's start-up.
	cd java-agent/target/classes && jar --update --no-compress --file ../../../$@ dev/recov/native

dist/share/recov/recov.gradle: gradle/recov.gradle
dist/share/recov/LICENSE: LICENSE
dist/share/recov/vscode/package.json: editors/vscode/package.json
$(addprefix dist/share/recov/,recov.gradle LICENSE vscode/package.json):
	mkdir -p $(@D)
	cp $< $@

dist/share/recov/recov-javadoc.jar: $(wildcard java-agent/src/main/java/dev/recov/*.java)
	rm -rf target/javadoc
	mkdir -p $(@D)
	javadoc -quiet -encoding UTF-8 -notimestamp -d target/javadoc -sourcepath java-agent/src/main/java \
		$(foreach package,misc access vm.annotation,--add-exports java.base/jdk.internal.$(package)=ALL-UNNAMED) dev.recov
	jar --create --file $@ -C target/javadoc .

dist/$(RELEASE).tar.gz: dist/bin/$(PROGRAM) dist/lib/recov.jar $(SHARED) README.md $(wildcard docs/*)
	rm -rf target/$(RELEASE)
	mkdir -p target/$(RELEASE)
	cp -R dist/bin dist/lib dist/share README.md docs LICENSE target/$(RELEASE)/
	tar -czf $@ -C target $(RELEASE)

tests/target/jars: tests/pom.xml tests/verified/pom.xml
	rm -rf $@
	mvn --batch-mode --quiet --file $< dependency:copy-dependencies dependency:copy
	mvn --batch-mode --quiet --file tests/verified/pom.xml dependency:copy-dependencies

$(NODE_MODULES): tests/front-ends/package-lock.json
	cd $(@D) && npm ci --ignore-scripts --no-audit --no-fund
