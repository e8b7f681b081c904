import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

// agent: exclude=OtherPaths$Lib*

/** What a library may have written on a path that replay did not take is not certain. */
public class OtherPaths {
  static class LibRegistry {
    static final Map<String, String> DRIVERS = new HashMap<>();
  }

  static class LibDriver {
    static {
      LibRegistry.DRIVERS.put("db", "real");
    }

    static void load() {}
  }

  static class LibSlot {
    int[] target;
  }

  static class Lib {
    final Set<LibSlot> slots = new HashSet<>();

    void add(int[] target) {
      LibSlot slot = new LibSlot();
      slot.target = target;
      slots.add(slot);
    }

    void markAny() {
      slots.iterator().next().target[0] = 1;
    }

    static void later(ScheduledExecutorService timer, int[] target) {
      timer.schedule(() -> target[0] = 2, 20, TimeUnit.MILLISECONDS);
    }

    static void unseenSwitch(String value) {
      if (System.nanoTime() != 0) {
        System.setProperty("lib.on", value);
      }
    }

    static void ifOn(int[] target) {
      if (Boolean.getBoolean("lib.on")) {
        target[0] = 1;
      }
    }
  }

  static void lateInitialiser() {
    LibRegistry.DRIVERS.put("db", "stub"); // [stub]
    LibDriver.load();
    // why LibRegistry.DRIVERS.get("db") => replayed at stub, value stub
    System.out.println(LibRegistry.DRIVERS.get("db"));
    // why --call get => uncertain
  }

  static void interrupted() {
    BlockingQueue<String> jobs = new LinkedBlockingQueue<>();
    jobs.add("job"); // [job]
    FutureTask<String> task = new FutureTask<>(jobs::take);
    Thread.currentThread().interrupt();
    task.run();
    Queue<String> left = jobs;
    System.out.println(Thread.interrupted() + " " + left.isEmpty());
    // why left.peek() => replayed at job, value job
  }

  static void anyOfTwo() {
    int[] first = {0};
    int[] second = {0};
    Lib lib = new Lib();
    lib.add(first);
    lib.add(second);
    lib.markAny();
    System.out.println();
    // why first[0] => uncertain
    // why second[0] => uncertain
  }

  static void heldUp() throws InterruptedException {
    String[] cells = {"same"};
    List<String> guarded = Collections.synchronizedList(java.util.Arrays.asList(cells));
    List<String> copy = new ArrayList<>();
    Thread copier = new Thread(() -> copy.addAll(guarded));
    synchronized (guarded) {
      copier.start();
      while (copier.getState() != Thread.State.BLOCKED) {
        Thread.sleep(1);
      }
      cells[0] = "new";
    }
    copier.join();
    System.out.println();
    // why copy.get(0) => uncertain
  }

  static void delayed() throws InterruptedException {
    int[] cell = {0};
    ScheduledExecutorService timer = Executors.newScheduledThreadPool(1);
    Lib.later(timer, cell);
    timer.shutdown();
    timer.awaitTermination(1, TimeUnit.HOURS);
    System.out.println();
    // why cell[0] => uncertain
  }

  static void restoredProperty() {
    Lib.unseenSwitch("true");
    int[] cell = {0};
    Lib.ifOn(cell); // [switchedOn]
    System.clearProperty("lib.on");
    // why cell[0] => replayed at switchedOn, value 1
  }

  public static void main(String[] args) throws InterruptedException {
    lateInitialiser();
    interrupted();
    anyOfTwo();
    heldUp();
    delayed();
    restoredProperty();
  }
}
