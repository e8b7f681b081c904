package dev.recov.agent;

import dev.recov.agent.instrument.SecretNames;
import dev.recov.runtime.Core;
import dev.recov.runtime.Failures;
import dev.recov.runtime.Gates;
import dev.recov.runtime.Lifecycle;
import dev.recov.runtime.Passes;
import java.io.File;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Starts the core and the transformers, once the runtime classes exist. */
final class Recording implements Supplier<Class<?>[]> {
  /** What replay and the reader need to know of the system. Others may hold secrets. */
  private static final List<String> PROPERTIES =
      List.of(
          "java.home",
          "java.runtime.version",
          "sun.java.command",
          "file.encoding",
          "native.encoding",
          "user.language",
          "user.country",
          "user.timezone",
          "line.separator");

  private final Instrumentation instrumentation;

  private Recording(Instrumentation instrumentation) {
    this.instrumentation = instrumentation;
  }

  static void start(Options options, Launcher launcher, File jar, Instrumentation instrumentation)
      throws CannotRecord {
    List<String> settings = new ArrayList<>();
    settings.addAll(List.of("out", options.out(), "quiet", String.valueOf(options.quiet())));
    settings.addAll(List.of("include", String.join(":", options.include())));
    settings.addAll(List.of("exclude", String.join(":", options.exclude())));
    settings.addAll(List.of("redact", String.join(":", options.redact())));
    settings.addAll(List.of("estimator", options.estimator(), "model", options.model()));
    settings.addAll(
        List.of("failures", options.failures(), "save", String.join(":", options.save())));
    settings.addAll(List.of("explain-seconds", String.valueOf(options.explainSeconds())));
    settings.addAll(List.of("main.class", launcher.mainClass()));
    settings.addAll(List.of("runs.tests", String.valueOf(launcher.runsTests())));
    settings.addAll(List.of("memory", "" + options.memory(), "disk", "" + options.disk()));
    settings.addAll(List.of("agent.jar", jar.getPath()));
    settings.addAll(List.of("processors", "" + Runtime.getRuntime().availableProcessors()));
    for (String name : PROPERTIES) {
      settings.addAll(List.of(name, System.getProperty(name, "")));
    }
    settings.addAll(List.of("gates", String.valueOf(GateInstaller.install(instrumentation))));
    String failure = Core.start(settings.toArray(new String[0]));
    if (failure != null) {
      throw new CannotRecord(failure);
    }
    Failures.allow(options.explain(), !options.quiet() && !launcher.runsTests(), options.echo());
    Passes.save(options.save());
    Lifecycle.begin(new Recording(instrumentation));
    SecretNames secretNames = new SecretNames(options.redact());
    Gates.open(secretNames);
    instrumentation.addTransformer(
        new Transformer(new ApplicationCode(options, launcher), secretNames));
    instrumentation.addTransformer(new RewriteWatcher(), true);
  }

  @Override
  public Class<?>[] get() {
    return instrumentation.getAllLoadedClasses();
  }
}
