# Builds Recov into dist/. See the README for the targets that people use.

MAVEN := mvn --batch-mode --quiet --file java-agent/pom.xml
BUILT := $(or $(CARGO_TARGET_DIR),target)/release

SYSTEM := $(shell uname -s | tr A-Z a-z)
PLATFORM := $(SYSTEM)-$(subst arm64,aarch64,$(shell uname -m))
LIBRARY := librecov_jni.$(if $(filter darwin,$(SYSTEM)),dylib,so)

DEMO := target/demo
AGENT_SOURCES := java-agent/pom.xml $(shell find java-agent/src -type f)

.PHONY: dist demo test test-model measure-model lint format clean tools core
.DELETE_ON_ERROR:

dist: dist/bin/recov dist/lib/recov.jar

demo: dist
	javac -g -d $(DEMO) examples/guest-list/GuestList.java
	dist/bin/recov record -o $(DEMO)/run.recov -- java -cp $(DEMO) GuestList
	@echo
	dist/bin/recov why $(DEMO)/run.recov GuestList.java:22 'cards.get(1).charAt(0)' --source examples/guest-list

test: dist tests/target/jars
	cargo test --locked --workspace

test-model: dist
	scripts/with-model cargo test --locked --workspace --test real_model -- --ignored --test-threads=1

measure-model: dist
	cargo run --locked --quiet --package recov-tests --example measure_model -- $(if $(QUESTIONS),"$$QUESTIONS")

lint: tools
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	$(MAVEN) compile
	scripts/lint-java

format: tools
	cargo fmt --all
	scripts/lint-java --fix

clean:
	rm -rf dist target java-agent/target lint/target tests/target

tools:
	@scripts/check-tools

# Cargo knows what is out of date, so it is always asked.
core: tools
	cargo build --locked --release --package recov --package recov-jni

$(BUILT)/recov $(BUILT)/$(LIBRARY): core ;

dist/bin/recov: $(BUILT)/recov
	mkdir -p $(@D)
	rm -f $@
	cp $< $@

dist/lib/recov.jar: $(BUILT)/$(LIBRARY) $(AGENT_SOURCES)
	mkdir -p $(@D) target/native/$(PLATFORM)
	cp $< target/native/$(PLATFORM)/
	$(MAVEN) package
	cp java-agent/target/recov.jar $@

tests/target/jars: tests/pom.xml
	rm -rf $@
	mvn --batch-mode --quiet --file $< dependency:copy-dependencies
