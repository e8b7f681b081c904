// agent: exclude=LibraryThreads$Poller:LibraryThreads$Capture:LibraryThreads$Chore
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** A library writes at a moment when none of the program's calls is lost. */
public class LibraryThreads {
  static class Poller extends Thread {
    static volatile int[] shared;
    volatile List<String> inbox;

    @Override
    public void run() {
      while (inbox == null || shared == null) {
        Thread.yield();
      }
      inbox.clear();
      shared[0] *= 2;
    }
  }

  static class Chore implements Runnable {
    static volatile List<String> log;

    @Override
    public void run() {
      while (log == null) {
        Thread.yield();
      }
      log.add("done");
    }
  }

  static class Capture {
    static ByteArrayOutputStream start() {
      if (System.nanoTime() == 0) {
        return null;
      }
      ByteArrayOutputStream buffer = new ByteArrayOutputStream();
      System.setOut(new PrintStream(buffer, true));
      return buffer;
    }
  }

  public static void main(String[] args) throws InterruptedException {
    captured();
    scheduled();
    handedOverByAssignment();
  }

  static void captured() {
    PrintStream console = System.out;
    ByteArrayOutputStream buffer = Capture.start();
    buffer.reset();
    System.out.print("abc");
    console.println("it went to the buffer");
    // why buffer.size() => uncertain
    console.println(buffer.size());
    System.setOut(console);
  }

  static void scheduled() throws InterruptedException {
    ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    timer.schedule(new Chore(), 10, TimeUnit.MILLISECONDS);
    List<String> log = new ArrayList<>();
    Chore.log = log;
    Thread.sleep(50);
    System.out.println("nothing shows whether the task has run");
    // why log.size() => uncertain
    timer.shutdown();
  }

  static void handedOverByAssignment() throws InterruptedException {
    Poller poller = new Poller();
    poller.start();
    List<String> inbox = new ArrayList<>();
    inbox.add("x");
    List<String> own = new ArrayList<>();
    own.add("y"); // [own]
    int[] numbers = {1};
    poller.inbox = inbox;
    Poller.shared = numbers;
    poller.join();
    System.out.println("the library's thread has had both");
    // why inbox.size() => uncertain
    // why numbers[0] => uncertain
    // why own.get(0) => replayed at own, value y
    System.out.println(inbox.size() + numbers[0] + own.get(0));
  }
}
