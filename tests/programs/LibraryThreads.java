// agent: exclude=LibraryThreads$Poller:LibraryThreads$Capture
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;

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
