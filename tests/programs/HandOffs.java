import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Exchanger;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;

/** Values that pass between threads inside a library. */
public class HandOffs {
  interface Work {
    void run() throws Exception;
  }

  static Thread start(Work work) {
    Thread thread =
        new Thread(
            () -> {
              try {
                work.run();
              } catch (Exception e) {
                throw new IllegalStateException(e);
              }
            });
    thread.start();
    return thread;
  }

  static void through(BlockingQueue<String> queue, int round) throws InterruptedException {
    Thread producer =
        start(
            () -> {
              queue.put("tea " + round); // [tea]
              queue.put("milk " + round); // [milk]
              queue.put("sugar");
            });
    String first = queue.take();
    // why#1 --call take => replayed at tea, value tea 1
    // why#2 --call take => replayed at tea, value tea 2
    String second = queue.poll(1, TimeUnit.HOURS);
    // why#1 --call poll => replayed at milk, value milk 1
    // why#2 --call poll => replayed at milk, value milk 2
    // why#3 --call poll => replayed at milk, value milk 3
    // why#4 --call poll => replayed at milk, value milk 4
    System.out.println(first + second + queue.take());
    producer.join();
  }

  static void exchange() throws InterruptedException {
    Exchanger<String> market = new Exchanger<>();
    Thread seller =
        start(
            () -> {
              market.exchange("goods"); // [goods]
            });
    System.out.println(market.exchange("money"));
    // why --call exchange => replayed at goods, value goods
    seller.join();
  }

  static void fill(Map<Integer, String> map, int first) {
    for (int key = first; key < 200; key += 2) {
      map.put(key, "value " + key); // [fill]
    }
  }

  static void contended() throws InterruptedException {
    Map<Integer, String> map = new ConcurrentHashMap<>(1024);
    Thread odd = start(() -> fill(map, 1));
    fill(map, 0);
    odd.join();
    System.out.println(map.get(151));
    // why --call get => replayed at fill, value value 151
  }

  public static void main(String[] args) throws InterruptedException {
    through(new ArrayBlockingQueue<>(1), 1);
    through(new SynchronousQueue<>(), 2);
    through(new LinkedBlockingDeque<>(2), 3);
    through(new LinkedTransferQueue<>(), 4);
    exchange();
    contended();
  }
}
