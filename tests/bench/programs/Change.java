/** Only its own code: the lightest change for each amount. Its argument is the number of coins. */
public class Change {
  public static void main(String[] args) {
    int[] lightest = new int[10_000];
    java.util.Arrays.fill(lightest, 1, lightest.length, 1_000_000_000);
    for (int kind = Integer.parseInt(args[0]); kind > 0; kind--) {
      int coin = 1 + kind * 29 % 211;
      int grams = 500 + kind * 61 % 877;
      for (int amount = coin; amount < lightest.length; amount++) {
        int withIt = lightest[amount - coin] + grams;
        if (withIt < lightest[amount]) {
          lightest[amount] = withIt;
        }
      }
    }
    System.out.println(lightest[9_999]);
  }
}
