package dev.recov.agent;

import dev.recov.agent.instrument.GateProbes;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.List;

/**
 * Adds the probes to the JDK's gates. It stays installed, for the classes that are loaded later,
 * and for those that another agent has the JVM transform again.
 */
final class GateInstaller implements ClassFileTransformer {
  private volatile boolean hasFailed;

  private GateInstaller() {}

  /** Returns whether the gates report. If not, the run is recorded without them. */
  static boolean install(Instrumentation instrumentation) {
    GateInstaller installer = new GateInstaller();
    // The transformer's own classes must be loaded before it runs.
    GateProbes.hasGates("");
    instrumentation.addTransformer(installer, true);
    List<Class<?>> loaded = new ArrayList<>();
    for (Class<?> type : instrumentation.getAllLoadedClasses()) {
      if (type.getClassLoader() == null && GateProbes.hasGates(type.getName().replace('.', '/'))) {
        loaded.add(type);
      }
    }
    try {
      instrumentation.retransformClasses(loaded.toArray(new Class<?>[0]));
    } catch (UnmodifiableClassException | UnsupportedOperationException | LinkageError e) {
      installer.hasFailed = true;
    }
    if (installer.hasFailed) {
      instrumentation.removeTransformer(installer);
    }
    return !installer.hasFailed;
  }

  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> redefined, ProtectionDomain domain, byte[] bytes) {
    if (loader != null || name == null || !GateProbes.hasGates(name)) {
      return null;
    }
    try {
      return GateProbes.addTo(name, bytes);
    } catch (RuntimeException e) {
      // The JDK's class files are newer than ASM.
      hasFailed = true;
      return null;
    }
  }
}
