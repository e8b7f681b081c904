import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Results that a library's own threads carry from a task to its future. */
public class Futures {
  static Callable<String> greeting(String name) {
    return () -> {
      return "hello " + name; // [greeting]
    };
  }

  static void pool(ExecutorService pool, String name) throws Exception {
    List<String> untouched = new ArrayList<>();
    untouched.add("kept"); // [kept]
    Future<String> greeted = pool.submit(greeting(name));
    Future<Integer> size =
        pool.submit(
            () -> {
              return untouched.size() + name.charAt(0); // [size]
            });
    System.out.println(greeted.get());
    // why#1 --call get => replayed at greeting, value hello ann
    // why#2 --call get => replayed at greeting, value hello cy
    // why#3 --call get => replayed at greeting, value hello di
    // why#4 --call get => replayed at greeting, value hello ed
    System.out.println(size.get(1, TimeUnit.HOURS));
    // why#1 --call get => replayed at size, value 98
    // why#4 --call get => replayed at size, value 102
    pool.shutdown();
    System.out.println(untouched.get(0));
    // why --call get => replayed at kept
  }

  static void scheduled() throws Exception {
    ScheduledExecutorService timer = Executors.newScheduledThreadPool(1);
    Future<String> later = timer.schedule(greeting("bob"), 20, TimeUnit.MILLISECONDS);
    System.out.println(later.get());
    // why --call get => replayed at greeting, value hello bob
    timer.shutdown();
  }

  static void stages() {
    CompletableFuture<String> promise = new CompletableFuture<>();
    CompletableFuture<Integer> length =
        promise.thenApply(
            word -> {
              return word.length();
            });
    promise.complete("word"); // [complete]
    promise.complete("word");
    System.out.println(promise.join());
    // why --call join => replayed at complete, value word
    System.out.println(length.join());
    // why --call join => replayed at complete, value 4
    CompletableFuture<String> fetched =
        CompletableFuture.supplyAsync(
            () -> {
              return "page"; // [page]
            });
    System.out.println(fetched.join());
    // why --call join => replayed at page, value page
  }

  public static void main(String[] args) throws Exception {
    pool(Executors.newFixedThreadPool(2), "ann");
    pool(Executors.newSingleThreadExecutor(), "cy");
    pool(Executors.newCachedThreadPool(), "di");
    pool(new ForkJoinPool(2), "ed");
    scheduled();
    stages();
  }
}
