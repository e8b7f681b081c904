package dev.recov.agent;

import dev.recov.runtime.Core;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Locale;
import java.util.jar.JarFile;
import java.util.zip.ZipEntry;

/** Unpacks the core from the jar, loads it, and removes the copy at once. */
final class NativeLibrary {
  private static final String FILE_NAME = System.mapLibraryName("recov_jni");
  private static final int BUFFER = 256 * 1024;

  private NativeLibrary() {}

  static void load(JarFile jar) throws CannotRecord {
    ZipEntry entry = jar.getEntry("dev/recov/native/" + platform() + "/" + FILE_NAME);
    if (entry == null) {
      throw new CannotRecord(
          "this jar has no native library for " + platform() + "; build one here with `make dist`");
    }
    String firstFailure = null;
    // The temp folder may be missing, read-only or mounted noexec.
    for (String property : List.of("java.io.tmpdir", "user.home", "user.dir")) {
      try {
        loadFrom(new File(System.getProperty(property, ".")), jar, entry);
        return;
      } catch (IOException | UnsatisfiedLinkError e) {
        firstFailure = firstFailure == null ? e.toString() : firstFailure;
      }
    }
    throw new CannotRecord(
        "the native library could not be loaded ("
            + firstFailure
            + "); point -Djava.io.tmpdir at a writable folder that allows execution");
  }

  private static void loadFrom(File folder, JarFile jar, ZipEntry entry) throws IOException {
    File copy = new File(folder, "." + Long.toHexString(System.nanoTime()) + "-" + FILE_NAME);
    // Outside the try: a file that someone else made first is neither loaded nor removed.
    if (!copy.createNewFile()) {
      throw new IOException(copy + " is already there");
    }
    try {
      try (OutputStream out = new FileOutputStream(copy);
          InputStream in = jar.getInputStream(entry)) {
        byte[] buffer = new byte[BUFFER];
        for (int length; (length = in.read(buffer)) > 0; ) {
          out.write(buffer, 0, length);
        }
      }
      Core.load(copy.getAbsolutePath());
    } finally {
      if (!copy.delete()) {
        copy.deleteOnExit();
      }
    }
  }

  /** As the Makefile names it: the lower-case output of {@code uname -s} and {@code uname -m}. */
  private static String platform() {
    String system = System.getProperty("os.name").toLowerCase(Locale.ROOT).split(" ")[0];
    String processor = System.getProperty("os.arch");
    return (system.equals("mac") ? "darwin" : system)
        + "-"
        + (processor.equals("amd64") ? "x86_64" : processor);
  }
}
