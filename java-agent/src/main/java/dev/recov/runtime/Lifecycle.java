package dev.recov.runtime;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import jdk.internal.access.SharedSecrets;

/** A recording from start to end. Internal: public only so that the agent can reach it. */
public final class Lifecycle implements Runnable {
  /** The JDK runs its own hooks by slot; the program's all run in slot 1, before ours. */
  private static final int LAST_HOOK_SLOT = 9;

  private static final int FIRST_FREE_HOOK_SLOT = 3;

  private static volatile Lifecycle current;

  private final Supplier<Class<?>[]> loadedClasses;
  private final Set<String> saved = new HashSet<>();
  private final LoadedClasses choices = new LoadedClasses();

  private Lifecycle(Supplier<Class<?>[]> loadedClasses) {
    this.loadedClasses = loadedClasses;
  }

  /** Saves the JDK's start-up state and arranges for the trace to be finished at exit. */
  public static void begin(Supplier<Class<?>[]> loadedClasses) {
    // A class that first initialises on a nearly full stack would stay broken for good.
    for (Class<?> type :
        List.of(Probes.class, Values.class, Identities.class, ThreadLog.class, GateRecords.class)) {
      Lane.MEMORY.ensureClassInitialized(type);
    }
    ThreadLogs.current();
    Lifecycle lifecycle = new Lifecycle(loadedClasses);
    lifecycle.saveJdkState(true);
    current = lifecycle;
    for (int slot = LAST_HOOK_SLOT; slot >= FIRST_FREE_HOOK_SLOT; slot--) {
      if (register(slot, lifecycle)) {
        return;
      }
    }
    Runtime.getRuntime().addShutdownHook(new Thread(lifecycle, "recov"));
  }

  /** False if the agent gave up after it had defined this class. */
  public static boolean isRecording() {
    return current != null;
  }

  /** Answers {@code why} about the run so far, as JSON. The variable and the call may be null. */
  public static String why(String location, String variable, String call) {
    saveForQuestion();
    return Core.why(location, variable, call);
  }

  /** Likewise for {@code slice}. */
  public static String slice(
      String location, String variable, String call, boolean forward, boolean dataOnly) {
    saveForQuestion();
    return Core.slice(location, variable, call, forward, dataOnly);
  }

  @Override
  public void run() {
    try {
      saveJdkState(false);
      Failures.atExit();
      Passes.atExit();
    } finally {
      Core.finish();
    }
  }

  static void saveForQuestion() {
    current.saveJdkState(false);
  }

  private static boolean register(int slot, Runnable hook) {
    try {
      SharedSecrets.getJavaLangAccess().registerShutdownHook(slot, false, hook);
      return true;
    } catch (InternalError taken) {
      return false;
    }
  }

  private synchronized void saveJdkState(boolean atStart) {
    List<Class<?>> classes = new ArrayList<>();
    List<String> names = new ArrayList<>();
    Class<?>[] loaded = loadedClasses.get();
    for (Class<?> type : loaded) {
      if (type.getModule() == Object.class.getModule()
          && !type.isArray()
          && !type.isHidden()
          && !Lane.MEMORY.shouldBeInitialized(type)
          && saved.add(type.getName())) {
        classes.add(type);
        names.add(type.getName().replace('.', '/'));
      }
    }
    Core.statics(classes.toArray(new Class<?>[0]), names.toArray(new String[0]), atStart);
    SystemProperties.save();
    if (!atStart) {
      choices.save(loaded);
    }
  }
}
