package dev.recov.agent;

import dev.recov.agent.instrument.ClassInstrumenter;
import dev.recov.agent.instrument.FrameworkHooks;
import dev.recov.agent.instrument.InstrumentedClass;
import dev.recov.agent.instrument.SecretNames;
import dev.recov.runtime.Core;
import dev.recov.runtime.Gates;
import dev.recov.runtime.Identities;
import java.lang.instrument.ClassFileTransformer;
import java.net.URISyntaxException;
import java.net.URL;
import java.security.CodeSource;
import java.security.ProtectionDomain;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;

/** Adds probes to application classes, and tells the core of every class outside the JDK. */
final class Transformer implements ClassFileTransformer {
  private static final ClassLoader PLATFORM = ClassLoader.getPlatformClassLoader();

  private final ApplicationCode application;
  private final ClassInstrumenter instrumenter;
  private final AtomicBoolean warned = new AtomicBoolean();

  Transformer(ApplicationCode application, SecretNames secretNames) {
    this.application = application;
    instrumenter = new ClassInstrumenter(secretNames);
  }

  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> redefined, ProtectionDomain domain, byte[] bytes) {
    if (loader == null || loader == PLATFORM || name == null || isToolOrJdk(name)) {
      return null;
    }
    CodeSource source = domain == null ? null : domain.getCodeSource();
    URL location = source == null ? null : source.getLocation();
    if (location != null && location.getProtocol().equals("jrt")) {
      return null;
    }
    String origin = pathOf(location);
    String failure = null;
    byte[] hooked = null;
    try {
      if (application.contains(name, loader, origin)) {
        InstrumentedClass result = instrumenter.instrument(bytes);
        Core.applicationClass(
            name, chainOf(loader), origin, bytes, result.firstMethod(), result.skipped());
        Gates.addApplicationClass(name);
        return result.bytes();
      }
      hooked = FrameworkHooks.addTo(name, bytes);
    } catch (RuntimeException | LinkageError | VirtualMachineError e) {
      // The JVM would swallow this, leaving a silent hole in the trace.
      failure = e.getMessage() == null ? e.toString() : e.getMessage();
      if (!warned.getAndSet(true)) {
        Warnings.print(
            name.replace('/', '.')
                + " runs unrecorded ("
                + failure
                + "); `recov info` lists all such classes");
      }
    }
    Core.libraryClass(name, chainOf(loader), origin, bytes, failure);
    return hooked;
  }

  private static boolean isToolOrJdk(String name) {
    return name.startsWith("dev/recov/agent/") || name.startsWith("jdk/internal/");
  }

  private static String pathOf(URL location) {
    if (location == null || !location.getProtocol().equals("file")) {
      return "";
    }
    try {
      String path = location.toURI().getSchemeSpecificPart();
      return path.startsWith("///") ? path.substring(2) : path;
    } catch (URISyntaxException unescaped) {
      return location.getPath();
    }
  }

  /** The ids of a loader and its ancestors, by which the core tells namesakes apart. */
  private static long[] chainOf(ClassLoader loader) {
    long[] chain = {Identities.of(loader)};
    try {
      for (ClassLoader parent = loader.getParent(); parent != null; parent = parent.getParent()) {
        chain = Arrays.copyOf(chain, chain.length + 1);
        chain[chain.length - 1] = Identities.of(parent);
      }
      return chain;
    } catch (SecurityException e) {
      return chain;
    }
  }
}
