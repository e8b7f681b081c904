import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** Writes on one thread explain reads on another. */
public class Threads {
  static volatile boolean ready;
  static int shared;
  int total;

  public static void main(String[] args) throws InterruptedException {
    int gift = 7; // [gift]
    List<Integer> results = new ArrayList<>();
    Runnable work = // [make]
        () -> {
          shared = gift * 6; // [shared]
          // why gift => recorded at gift, value 7
          results.add(shared); // [result]
          ready = true; // [ready]
        };
    Thread worker = new Thread(work);
    worker.start();
    while (!ready) {
      // why ready => recorded at ready, value true
      Thread.onSpinWait();
    }
    worker.join();
    System.out.println(shared + " " + results.get(0));
    // why shared => recorded at shared, value 42
    // why --call get => replayed at result, value 42
    // slice --data-only shared => gift make shared

    Threads counter = new Threads();
    Runnable count =
        () -> {
          for (int i = 0; i < 2000; i++) {
            synchronized (counter) {
              counter.total++; // [count]
            }
          }
        };
    Thread[] racers = {new Thread(count), new Thread(count), new Thread(count)};
    for (Thread racer : racers) {
      racer.start();
    }
    for (Thread racer : racers) {
      racer.join();
    }
    System.out.println(counter.total);
    // why counter.total => recorded at count, value 6000

    BlockingQueue<String> queue = new LinkedBlockingQueue<>();
    Thread producer =
        new Thread(
            () -> {
              queue.add("parcel"); // [send]
            });
    producer.start();
    System.out.println(queue.take());
    // why --call take => replayed|possible at send, value parcel
  }
}
