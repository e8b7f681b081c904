package dev.recov.agent;

import dev.recov.runtime.Core;
import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;

/** Notes classes that another agent changes, which must not be replayed from their files. */
final class RewriteWatcher implements ClassFileTransformer {
  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> redefined, ProtectionDomain domain, byte[] bytes) {
    if (redefined != null && name != null) {
      Core.rewritten(name);
    }
    return null;
  }
}
