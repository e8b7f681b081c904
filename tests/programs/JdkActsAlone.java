import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;

/** What the JDK does outside any call: it prints a dying thread's exception, and erases locals. */
public class JdkActsAlone {
  static final ThreadLocal<String> USER = new ThreadLocal<>();

  public static void main(String[] args) throws Exception {
    // java: -Djava.util.concurrent.ForkJoinPool.common.parallelism=1
    ExecutorService plain = Executors.newSingleThreadExecutor();
    plain.submit(JdkActsAlone::logIn).get();
    plain.submit(JdkActsAlone::onPlainThread).get();
    plain.shutdown();
    onCommonPool(JdkActsAlone::logIn);
    onCommonPool(JdkActsAlone::onErasingThread);

    ByteArrayOutputStream err = new ByteArrayOutputStream();
    System.setErr(new PrintStream(err, true));
    System.err.println("first");
    Thread dying = new Thread(JdkActsAlone::die);
    err.reset(); // [reset]
    dying.start();
    // why err.size() => replayed at reset, value 0
    dying.join();
    System.out.println(err.size() > 0);
    // why err.size() => uncertain
  }

  static void logIn() {
    USER.set("ann"); // [ann]
  }

  static void onPlainThread() {
    USER.get();
    // why USER.get() => replayed at ann, value ann
  }

  static void onErasingThread() {
    USER.set("bob"); // [bob]
    // why USER.get() => uncertain
    USER.get();
    // why USER.get() => replayed at bob, value bob
  }

  static void die() {
    throw new IllegalStateException();
  }

  /** Waiting for the task itself could run it on this thread. */
  static void onCommonPool(Runnable task) throws InterruptedException {
    CountDownLatch done = new CountDownLatch(1);
    ForkJoinPool.commonPool()
        .execute(
            () -> {
              task.run();
              done.countDown();
            });
    done.await();
  }
}
