/** Loops of each shape. A value that skimming gets wrong in one shows in all later steps. */
public class TightLoops {
  static class Link {
    Link next;
    long weight;
    int visits;
  }

  static int calls;

  static int twice(int number) {
    calls++;
    return 2 * number;
  }

  public static void main(String[] args) {
    int[] ints = new int[40];
    long[] longs = new long[40];
    double[][] grid = new double[5][40];
    String[] words = {"a", null, "ccc"};
    String word = "none";
    String kept = word;
    int sum = 1;
    long wide = 3;
    long other = 0;
    double real = 0.5;
    float small = -0.0f;
    Link first = null;
    for (int round = 1; round <= 3; round++) {
      for (int i = 0; i < ints.length; ) {
        ints[i++] = sum = sum * 31 + i;
        sum ^= i-- - ++i + (i = i) * (sum >>> 7);
      }
      for (int i = 0; i < 40; i++) {
        ints[i] += sum % 7;
        wide = wide * 6364136223846793005L + ints[i] - (wide >> i);
        longs[i] ^= wide;
        sum += (byte) wide + (char) -sum + (short) longs[i];
      }
      for (int i = 0; i < 40; i++) {
        sum += ints[i];
        if (i % 16 == 15) {
          other = wide = longs[i]++ + other;
        }
      }
      for (double[] row : grid) {
        for (int i = 0; i < row.length; i++) {
          row[i] = real = -real / 3 + Math.max(i, sum % 50) * 0.0 + 1 / -0.5;
          small = small * 0.0f + (float) row[i];
          if (row[i] < small) {
            sum--;
          }
        }
      }
      int left = 60;
      do {
        int spare = sum;
        sum = left;
        left = spare;
        spare = left - (left = sum) + ints[sum % 40];
        sum = spare;
      } while (--left > 0);
      for (int i = 0; i < 60; i++) {
        sum += ints[i % 40];
        if (i % 20 == 19) {
          kept = word;
          word = words[i / 20];
          sum += (word == null ? twice(i) : word.length()) + kept.hashCode() * 0;
          word = word == null ? "null" : word;
        }
        if (kept != null && first == null) {
          sum++;
        }
      }
      for (int i = 0; i < 70; i++) {
        try {
          sum += ints[i % 41] + 1000 / (i - 25);
        } catch (ArithmeticException | ArrayIndexOutOfBoundsException expected) {
          sum *= 3;
        }
      }
      for (int i = 0; i < 12; i++) {
        Link link = new Link();
        link.next = first;
        link.weight = wide + i;
        first = link;
      }
      for (Link link = first; link != null; link = link.next) {
        wide += link.weight * ++link.visits;
      }
      real += wide % 1000 + other % 1000 + small + kept.length();
    }
    int total = sum + (int) wide + (int) real + calls; // [total]
    System.out.println(total);
    // why total => recorded at total
  }
}
