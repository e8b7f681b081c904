package dev.recov.agent;

import java.io.File;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.net.URISyntaxException;
import java.util.jar.JarFile;

/** The entry point of {@code -javaagent:recov.jar}. */
public final class Agent {
  private Agent() {}

  /** Starts recording. If that fails, says why in one line and lets the program run unrecorded. */
  public static void premain(String arguments, Instrumentation instrumentation) {
    try {
      Launcher launcher = Launcher.ofThisJvm();
      if (launcher.isTool()) {
        return;
      }
      if (RuntimeInjector.hasRun()) {
        Warnings.print("the agent is given more than once; only the first is used");
        return;
      }
      Options options = Options.parse(arguments);
      File file = ownJar();
      try (JarFile jar = new JarFile(file, false)) {
        RuntimeInjector.inject(jar, instrumentation);
        NativeLibrary.load(jar);
      }
      Recording.start(options, launcher, file, instrumentation);
    } catch (CannotRecord e) {
      Warnings.print(e.getMessage() + ". The program runs unrecorded.");
    } catch (IOException
        | URISyntaxException
        | ReflectiveOperationException
        | RuntimeException
        | LinkageError e) {
      Warnings.print("the agent could not start (" + e + "). The program runs unrecorded.");
    }
  }

  private static File ownJar() throws URISyntaxException {
    return new File(Agent.class.getProtectionDomain().getCodeSource().getLocation().toURI());
  }
}
