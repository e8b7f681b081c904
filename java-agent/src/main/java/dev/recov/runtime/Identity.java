package dev.recov.runtime;

import java.lang.ref.WeakReference;

/** An object's id, held without keeping the object alive. */
final class Identity extends WeakReference<Object> {
  final int hash;
  final long id;

  Identity(Object object, int hash, long id) {
    super(object);
    this.hash = hash;
    this.id = id;
  }
}
