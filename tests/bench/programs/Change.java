/** Only its own code: the fewest coins for each amount. Its argument is the number of coins. */
public class Change {
  public static void main(String[] args) {
    int[] fewest = new int[10_000];
    java.util.Arrays.fill(fewest, 1, fewest.length, 1_000_000);
    for (int kind = Integer.parseInt(args[0]); kind > 0; kind--) {
      int coin = 1 + kind * 29 % 211;
      for (int amount = coin; amount < fewest.length; amount++) {
        int withIt = fewest[amount - coin] + 1;
        if (withIt < fewest[amount]) {
          fewest[amount] = withIt;
        }
      }
    }
    System.out.println(fewest[9_999]);
  }
}
