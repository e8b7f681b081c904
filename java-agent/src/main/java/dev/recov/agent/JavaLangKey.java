package dev.recov.agent;

import java.lang.invoke.MethodHandles;

/** Internal: the one class of the loader to which {@link RuntimeInjector} opens java.lang. */
public final class JavaLangKey {
  private JavaLangKey() {}

  /** A lookup that can define classes in java.lang. */
  public static MethodHandles.Lookup open() throws IllegalAccessException {
    return MethodHandles.privateLookupIn(Object.class, MethodHandles.lookup());
  }
}
