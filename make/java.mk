# The Java wrapper: its JNI library, jar, tests and benchmark.

MVN ?= mvn --batch-mode --no-transfer-progress
JAVA_DIR := $(CURDIR)/bindings/java/quancurrent
JAVA_BUILD := $(BUILD)/java
JAVA_MVN = $(MVN) --file $(JAVA_DIR)/pom.xml
JAVA_SOURCES := $(shell find $(JAVA_DIR)/src/main/java -name '*.java')
JAVA_POMS := bindings/java/pom.xml $(JAVA_DIR)/pom.xml
JDK = $(or $(JAVA_HOME),$(patsubst %/bin/javac,%,$(realpath $(shell command -v javac))))
JAR := $(JAVA_DIR)/target/quancurrent-$(VERSION).jar

JNI_SOURCE := $(JAVA_DIR)/src/main/c/quancurrent_jni.c
JNI_EXPORTS := $(JAVA_DIR)/src/main/c/exports.map
JNI_HEADER := $(JAVA_BUILD)/include/io_github_quancurrent_Native.h
JNI_LIB := $(JAVA_DIR)/target/native/linux-$(shell uname -m)/libquancurrent_jni.so
JNI_CFLAGS = -std=gnu11 $(WARNINGS) -Wconversion -Wmissing-prototypes -Iinclude \
	-isystem $(dir $(JNI_HEADER)) -isystem $(JDK)/include -isystem $(JDK)/include/linux

.PHONY: java-tools jni jar

java-tools:
	@command -v javac >/dev/null || $(NEED) default-jdk-headless
	@command -v mvn >/dev/null || $(NEED) maven

$(JNI_HEADER): $(JAVA_DIR)/src/main/java/io/github/quancurrent/Native.java | java-tools
	$(JDK)/bin/javac -h $(@D) -d $(JAVA_BUILD)/header-classes $<
	touch $@

# The empty recipe makes make look at the archive's time again after cargo has run.
$(STANDALONE_DIR)/libquancurrent.a: standalone ;

# nodelete: a JVM unloads a library when its class loader is collected.
$(JNI_LIB): $(JNI_SOURCE) $(JNI_EXPORTS) $(JNI_HEADER) include/quancurrent.h \
		$(STANDALONE_DIR)/libquancurrent.a
	mkdir -p $(@D)
	$(CC) $(JNI_CFLAGS) -O2 -fPIC -shared -s -o $@ $< $(STANDALONE_DIR)/libquancurrent.a \
		-Wl,--version-script=$(JNI_EXPORTS),--gc-sections,--as-needed \
		-Wl,-z,nodelete,-z,defs,-z,noexecstack,-z,relro,-z,now -lpthread -ldl -lm

jni: $(JNI_LIB)

$(JAR): $(JNI_LIB) $(JAVA_SOURCES) $(JAVA_POMS)
	$(JAVA_MVN) --quiet -Dmaven.test.skip package
	touch $@

jar: $(JAR) ## Build the Java wrapper's jar, with the native library inside
